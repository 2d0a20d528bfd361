package io.mcquic.files.internal.send;

import io.mcquic.QuicStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Reads a receiver's stream field by field, as the bytes arrive. For the streams' thread. */
final class Request {
  /** Lets the other streams have their turn beside one that never runs dry. */
  private static final int FIELDS_PER_TURN = 64;

  /** Takes a field. Unless it expects another, the stream is not read any further. */
  interface Reader {
    void read(ByteBuffer field) throws IOException;
  }

  private final QuicStream stream;
  private ByteBuffer field = ByteBuffer.allocate(0);
  private @Nullable Reader reader;
  private Runnable onEnd = () -> {};

  Request(QuicStream stream) {
    this.stream = stream;
  }

  QuicStream stream() {
    return stream;
  }

  void expect(int length, Reader then) {
    field = ByteBuffer.allocate(length);
    reader = then;
  }

  /** Has an action run if the stream ends or breaks while a field is expected. */
  void onEnd(Runnable action) {
    onEnd = action;
  }

  /** Writes a short answer. A receiver that lets those pile up is not following the dialogue. */
  void reply(ByteBuffer bytes) throws IOException {
    if (!stream.tryWrite(bytes)) {
      throw new IOException("the receiver does not read its answers");
    }
  }

  /**
   * Returns false if nothing more can be read. That is also so once a whole answer has closed the
   * stream, and aborting it then would drop the answer's end.
   */
  private boolean readOn() {
    try {
      return stream.tryRead(field) >= 0;
    } catch (IOException e) {
      return false;
    }
  }

  /** Reads what is there, and goes on by itself when more arrives. */
  void proceed() {
    try {
      for (int fields = 0; reader != null; fields++) {
        if (field.hasRemaining() && !readOn()) {
          end();
          return;
        }
        if (field.hasRemaining() || fields == FIELDS_PER_TURN) {
          var unused =
              (field.hasRemaining() ? stream.readable() : stream.writable()).thenRun(this::proceed);
          return;
        }
        Reader current = reader;
        reader = null;
        current.read(field.flip());
      }
    } catch (IOException e) {
      stream.abort();
      onEnd.run();
    }
  }

  private void end() {
    try {
      stream.close();
    } catch (IOException e) {
      // The receiver has broken it off.
    }
    onEnd.run();
  }
}
