package io.mcquic.internal.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.internal.runtime.FramePath;
import io.mcquic.internal.unicast.Connection;
import io.mcquic.internal.unicast.Stream;
import io.mcquic.internal.wire.StreamFrames;
import io.mcquic.internal.wire.WireWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Writes messages and losses to a plain QUIC client, each on a stream of its own, and follows what
 * the client has acknowledged. The mapping is in docs/interoperability.md. On the loop.
 */
final class PlainStreams {
  /** What may be written and not yet acknowledged. One symbol can go beyond it. */
  static final int MAX_BYTES = 256 << 10;

  static final int MAX_STREAMS = 256;

  private static final int MESSAGE = 0;
  private static final int LOSS = 1;
  private static final int END = 2;

  private final Connection connection;
  private final Runnable onProgress;

  /** From the oldest that is not settled. */
  private final Deque<Item> items = new ArrayDeque<>(0);

  /** The message whose end is still to come. */
  private @Nullable Item current;

  private long next;
  private long confirmed;
  private long lost;
  private long unacknowledged;
  private boolean stopped;

  PlainStreams(Connection connection, Runnable onProgress) {
    this.connection = connection;
    this.onProgress = onProgress;
  }

  void startAt(long firstMessage) {
    next = confirmed = firstMessage;
  }

  boolean hasRoom() {
    return unacknowledged < MAX_BYTES && items.size() < MAX_STREAMS;
  }

  /** The client has acknowledged every message below this number, or the news of its loss. */
  long confirmed() {
    return confirmed;
  }

  long lost() {
    return lost;
  }

  /** Whether the client has stopped a stream that it should have read. */
  boolean isStopped() {
    return stopped;
  }

  /** Takes a frame of a symbol. Symbols come in order, less those that have expired. */
  void onFrame(StreamFrames frame) {
    long message = frame.message();
    loseBelow(message);
    if (message < next) {
      return;
    }
    if (frame.isReset() || frame.offset() != (current == null ? 0 : current.length)) {
      loseBelow(message + 1);
      return;
    }
    Item item = current != null ? current : open(new WireWriter(9).u8(MESSAGE).fixed(message, 8));
    item.length += frame.length();
    item.write(frame.array(), frame.start(), frame.length());
    current = frame.isLast() ? null : item;
    if (frame.isLast()) {
      item.end(++next);
    }
  }

  /** Reports as lost what has not been written whole, up to a message. */
  void loseBelow(long end) {
    if (end > next) {
      if (current != null) {
        current.abort();
        current = null;
      }
      open(new WireWriter(17).u8(LOSS).fixed(next, 8).fixed(end - next, 8)).end(end);
      lost += end - next;
      next = end;
    }
  }

  void end(String reason) {
    loseBelow(current == null ? next : next + 1);
    byte[] text = reason.getBytes(UTF_8);
    open(new WireWriter(1 + text.length).u8(END).raw(text, 0, text.length)).end(next);
  }

  private Item open(WireWriter start) {
    Item item = new Item();
    items.add(item);
    item.write(start.array(), 0, start.position());
    var unused = connection.openStream(false).thenAccept(item::onOpened);
    return item;
  }

  private final class Item implements Stream.DeliveryListener {
    /** What was written while the stream waited for the client's limit. */
    private final ByteArrayOutputStream early = new ByteArrayOutputStream(0);

    private @Nullable Stream stream;
    private long length;
    private long held;
    private long confirms = -1;
    private boolean aborted;
    private boolean settled;

    void write(byte[] bytes, int from, int count) {
      held += count;
      unacknowledged += count;
      if (stream == null) {
        early.write(bytes, from, count);
      } else {
        send(stream, ByteBuffer.wrap(bytes, from, count));
      }
    }

    void end(long messages) {
      confirms = messages;
      if (stream != null) {
        send(stream, ByteBuffer.allocate(0));
      }
    }

    void abort() {
      aborted = true;
      if (stream != null) {
        stream.reset(FramePath.ABORTED);
      }
    }

    void onOpened(Stream opened) {
      stream = opened;
      opened.watchDelivery(this);
      if (aborted) {
        abort();
      } else {
        send(opened, ByteBuffer.wrap(early.toByteArray()));
      }
    }

    private void send(Stream to, ByteBuffer bytes) {
      try {
        // The budget is below a stream's capacity, so the stream takes it all.
        to.tryWrite(bytes);
        if (confirms >= 0) {
          to.output().close();
        }
      } catch (IOException e) {
        stopped = true;
      }
    }

    @Override
    public void onAcknowledged(int bytes) {
      held -= bytes;
      unacknowledged -= bytes;
      onProgress.run();
    }

    @Override
    public void onOver(boolean whole) {
      stopped |= !whole && !aborted;
      settled = whole || aborted;
      while (!items.isEmpty() && items.getFirst().settled) {
        confirmed = Math.max(confirmed, items.removeFirst().confirms);
      }
      onAcknowledged((int) held);
    }
  }
}
