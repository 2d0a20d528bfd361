package io.mcquic;

import io.mcquic.internal.server.Outbox;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Objects;

/**
 * One message of any size, written in pieces. Closing ends the message; other messages of the
 * channel wait until then. Writes copy their bytes, and block while the channel's queue is full.
 *
 * <p>If your source fails halfway, call {@link #abort()} before closing, or receivers take the part
 * for the whole. {@link Channel#send(Channel.Content)} and {@link Channel#send(InputStream)} do so
 * for you. For one thread at a time.
 */
public final class MessageOutputStream extends OutputStream {
  private final Outbox.Writer writer;
  private final ByteBuffer pending = ByteBuffer.allocate(8192);
  private boolean ended;

  MessageOutputStream(Outbox.Writer writer) {
    this.writer = writer;
  }

  /** Returns the message's number in its channel. */
  public long number() {
    return writer.number();
  }

  @Override
  public void write(int value) throws IOException {
    write(new byte[] {(byte) value}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(offset, length, bytes.length);
    if (ended) {
      throw new IOException("the message has ended");
    }
    if (length <= pending.remaining()) {
      pending.put(bytes, offset, length);
    } else {
      flush();
      pass(ByteBuffer.wrap(bytes, offset, length), false);
    }
  }

  /** Queues what has been written. Receivers see it once the message ends or is large. */
  @Override
  public void flush() throws IOException {
    if (!ended && pending.position() > 0) {
      pass(pending.flip(), false);
      pending.clear();
    }
  }

  /** Abandons the message, unless it has ended. Receivers report it as lost. */
  public void abort() {
    ended = true;
    writer.abort();
  }

  /** Ends the message, unless it was abandoned or a write has failed. */
  @Override
  public void close() throws IOException {
    if (!ended) {
      pass(pending.flip(), true);
    }
  }

  private void pass(ByteBuffer bytes, boolean last) throws IOException {
    // A write that fails has abandoned the message.
    ended = true;
    ended =
        McquicException.translating(
            () -> {
              writer.write(bytes, last);
              return last;
            });
  }

  boolean hasEnded() {
    return ended;
  }
}
