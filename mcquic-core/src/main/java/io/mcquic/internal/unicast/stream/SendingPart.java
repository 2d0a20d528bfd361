package io.mcquic.internal.unicast.stream;

import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.unicast.Stream;
import io.mcquic.internal.unicast.frame.Acknowledgeable;
import io.mcquic.internal.unicast.frame.StreamControlFrame;
import io.mcquic.internal.unicast.frame.StreamControlFrame.ControlType;
import io.mcquic.internal.unicast.frame.StreamDataFrame;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The sending part of a stream. Bytes leave its buffer when they are first sent; from then on the
 * frame holds them until it is acknowledged.
 */
final class SendingPart extends OutputStream {
  private static final int CAPACITY = 512 << 10;
  private static final int MIN_CHUNK = 256;
  private static final int MAX_CHUNK = 32 << 10;
  private static final long NONE = -1;

  /** A STREAM frame that knows its stream, which may be reset while the frame is in flight. */
  static final class Data extends StreamDataFrame implements Acknowledgeable {
    private final SendingPart owner;

    Data(SendingPart owner, long offset, byte[] bytes, boolean last) {
      super(owner.stream.id(), offset, bytes, last);
      this.owner = owner;
    }

    boolean stillWanted() {
      return !owner.resetSent;
    }

    @Override
    public void onAcknowledged() {
      owner.onAcknowledged(data().length);
    }
  }

  private final StreamState stream;
  private final ReentrantLock lock = new ReentrantLock();
  private final Wakeup writable = new Wakeup(lock.newCondition());

  /**
   * Each holds unsent bytes between position and limit, and the last has room up to its capacity.
   */
  private final Deque<ByteBuffer> chunks = new ArrayDeque<>(0);

  private int buffered;
  private boolean closed;
  private long resetCode = NONE;
  private @Nullable String failure;

  // The loop's own.
  private long offset;
  private long limit;
  private boolean endSent;
  private boolean resetSent;
  private int framesInFlight;
  private long blockedAt = NONE;
  Stream.@Nullable DeliveryListener listener;

  SendingPart(StreamState stream, long limit) {
    this.stream = stream;
    this.limit = limit;
  }

  @Override
  public void write(int value) throws IOException {
    write(new byte[] {(byte) value}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int from, int length) throws IOException {
    Objects.checkFromIndexSize(from, length, bytes.length);
    for (int done = 0; done < length; ) {
      lock.lock();
      try {
        while (!isWritable()) {
          writable.await(done);
        }
        int count = Math.min(MAX_CHUNK, length - done);
        tryWrite(ByteBuffer.wrap(bytes, from + done, count));
        done += count;
      } finally {
        lock.unlock();
      }
    }
  }

  private boolean isWritable() {
    return failure != null || closed || buffered < CAPACITY;
  }

  boolean tryWrite(ByteBuffer bytes) throws IOException {
    lock.lock();
    try {
      if (failure != null || closed) {
        throw new IOException(failure != null ? failure : "the stream's output is closed");
      }
      if (buffered >= CAPACITY) {
        return false;
      }
      if (buffered == 0 && bytes.hasRemaining()) {
        stream.changed();
      }
      while (bytes.hasRemaining()) {
        append(bytes);
      }
      return true;
    } finally {
      lock.unlock();
    }
  }

  void whenWritable(Runnable action) {
    lock.lock();
    try {
      writable.run(action, isWritable());
    } finally {
      lock.unlock();
    }
  }

  private void append(ByteBuffer bytes) {
    ByteBuffer last = chunks.peekLast();
    if (last == null || last.limit() == last.capacity()) {
      last =
          ByteBuffer.allocate(Math.max(MIN_CHUNK, Math.min(MAX_CHUNK, bytes.remaining()))).limit(0);
      chunks.add(last);
    }
    int end = last.limit();
    int count = Math.min(bytes.remaining(), last.capacity() - end);
    bytes.get(last.limit(end + count).array(), end, count);
    buffered += count;
  }

  /** Fails if bytes that were written can no longer be sent. */
  @Override
  public void close() throws IOException {
    lock.lock();
    try {
      if (closed) {
        return;
      }
      closed = true;
      writable.signalAll();
      if (failure != null && buffered > 0) {
        throw new IOException(failure);
      }
      stream.changed();
    } finally {
      lock.unlock();
    }
  }

  /** Drops what is unsent and has the peer told, even after {@link #close}. */
  void reset(long code, String why) {
    lock.lock();
    try {
      if (resetCode == NONE) {
        resetCode = code;
        fail(why);
        stream.changed();
      }
    } finally {
      lock.unlock();
    }
  }

  /** Leaves {@link #buffered} standing as the count of bytes that were dropped. */
  void fail(String why) {
    lock.lock();
    try {
      failure = failure == null ? why : failure;
      chunks.clear();
      writable.signalAll();
    } finally {
      lock.unlock();
    }
  }

  void raiseLimit(long newLimit) {
    limit = Math.max(limit, newLimit);
  }

  /** Whether {@link #next} has a frame, given the connection's credit. */
  boolean canSend(long credit) {
    lock.lock();
    try {
      return failure == null && !endSent && (buffered == 0 ? closed : offset < limit && credit > 0);
    } finally {
      lock.unlock();
    }
  }

  @Nullable Data next(int maxBytes, long credit) {
    lock.lock();
    try {
      if (!canSend(credit)) {
        return null;
      }
      int header = StreamDataFrame.headerBytes(stream.id(), offset);
      byte[] bytes =
          take(
              (int)
                  Math.min(
                      Math.min(buffered, maxBytes - header), Math.min(credit, limit - offset)));
      endSent = closed && buffered == 0;
      Data frame = new Data(this, offset, bytes, endSent);
      offset += bytes.length;
      framesInFlight++;
      return frame;
    } finally {
      lock.unlock();
    }
  }

  private byte[] take(int length) {
    byte[] bytes = new byte[length];
    for (int done = 0; done < length; ) {
      ByteBuffer first = chunks.getFirst();
      int count = Math.min(first.remaining(), length - done);
      first.get(bytes, done, count);
      done += count;
      if (!first.hasRemaining()) {
        chunks.removeFirst();
      }
    }
    buffered -= length;
    if (buffered <= CAPACITY / 2) {
      writable.signalAll();
    }
    return bytes;
  }

  private void onAcknowledged(int bytes) {
    if (listener != null) {
      listener.onAcknowledged(bytes);
    }
    if (--framesInFlight == 0 && endSent) {
      stream.changed();
    }
  }

  /** Says once for each limit that it holds bytes back (RFC 9000, section 4.1). */
  void reportIfBlocked(Consumer<QuicFrame> control) {
    if (offset == limit && blockedAt != limit && hasUnsent()) {
      blockedAt = limit;
      control.accept(new StreamControlFrame(ControlType.STREAM_DATA_BLOCKED, stream.id(), limit));
    }
  }

  private boolean hasUnsent() {
    lock.lock();
    try {
      return failure == null && buffered > 0;
    } finally {
      lock.unlock();
    }
  }

  /** Sends a reset if one is due, and returns whether this part is over. */
  boolean update(Consumer<QuicFrame> control) {
    lock.lock();
    try {
      boolean whole = endSent && framesInFlight == 0 && !resetSent;
      if (resetCode != NONE && !resetSent && !whole) {
        resetSent = true;
        control.accept(
            new StreamControlFrame(ControlType.RESET_STREAM, stream.id(), resetCode, offset));
      }
      if ((whole || resetSent) && listener != null) {
        listener.onOver(whole);
        listener = null;
      }
      return whole || resetSent;
    } finally {
      lock.unlock();
    }
  }
}
