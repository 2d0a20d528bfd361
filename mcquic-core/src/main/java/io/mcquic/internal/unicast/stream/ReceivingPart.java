package io.mcquic.internal.unicast.stream;

import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.impl.TransportError;
import io.mcquic.internal.unicast.frame.StreamControlFrame;
import io.mcquic.internal.unicast.frame.StreamControlFrame.ControlType;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The receiving part of a stream. */
final class ReceivingPart extends InputStream {
  private static final long UNKNOWN = -1;

  private final StreamState stream;
  private final long window;
  private final ReentrantLock lock = new ReentrantLock();
  private final Wakeup readable = new Wakeup(lock.newCondition());
  private final ReceiveBuffer bytes = new ReceiveBuffer();

  private long limit;
  private long highest;
  private long finalSize = UNKNOWN;

  /** Bytes given back to the connection's window, because they were read or dropped. */
  private long released;

  private boolean discarding;
  private long stopCode = UNKNOWN;
  private @Nullable String failure;

  ReceivingPart(StreamState stream, long window) {
    this.stream = stream;
    this.window = window;
    limit = window;
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    Objects.checkFromIndexSize(offset, length, into.length);
    if (length == 0) {
      return 0;
    }
    lock.lock();
    try {
      while (!isReadable()) {
        readable.await(0);
      }
      return tryRead(ByteBuffer.wrap(into, offset, length));
    } finally {
      lock.unlock();
    }
  }

  private boolean isReadable() {
    return bytes.readOffset() != bytes.contiguous()
        || bytes.readOffset() == finalSize
        || failure != null;
  }

  int tryRead(ByteBuffer into) throws IOException {
    lock.lock();
    try {
      if (bytes.readOffset() == bytes.contiguous()) {
        if (!discarding && bytes.readOffset() == finalSize) {
          return -1;
        }
        if (failure != null) {
          throw new IOException(failure);
        }
        return 0;
      }
      int count = bytes.read(into);
      release(bytes.readOffset());
      return count;
    } finally {
      lock.unlock();
    }
  }

  int peek(ByteBuffer into) {
    lock.lock();
    try {
      return bytes.peek(into);
    } finally {
      lock.unlock();
    }
  }

  void whenReadable(Runnable action) {
    lock.lock();
    try {
      readable.run(action, isReadable());
    } finally {
      lock.unlock();
    }
  }

  @Override
  public int available() {
    lock.lock();
    try {
      return (int) (bytes.contiguous() - bytes.readOffset());
    } finally {
      lock.unlock();
    }
  }

  @Override
  public void close() {
    stop(0, "the stream's input is closed");
  }

  /** Drops the rest, and has the peer asked to stop sending it. */
  void stop(long code, String why) {
    lock.lock();
    try {
      if (!discarding) {
        stopCode = code;
        discard(why);
        stream.changed();
      }
    } finally {
      lock.unlock();
    }
  }

  private void discard(String why) {
    discarding = true;
    failure = why;
    bytes.discard();
    release(highest);
    readable.signalAll();
  }

  private void release(long upTo) {
    boolean creditDue =
        stream.release(upTo - released)
            || upTo / Streams.CREDIT_STEP != released / Streams.CREDIT_STEP;
    released = upTo;
    if (creditDue || released == finalSize) {
      stream.changed();
    }
  }

  void onData(long offset, byte[] data, boolean last) throws TransportError {
    lock.lock();
    try {
      extend(offset + data.length, last);
      if (discarding) {
        release(highest);
      } else {
        bytes.add(offset, data);
        if (released == finalSize) {
          stream.changed();
        }
      }
    } finally {
      lock.unlock();
    }
  }

  void onReset(long code, long size) throws TransportError {
    lock.lock();
    try {
      boolean complete = !discarding && bytes.contiguous() == finalSize;
      extend(size, true);
      if (!complete) {
        discard("the peer reset the stream with code " + code);
      }
    } finally {
      lock.unlock();
    }
  }

  /** RFC 9000, sections 4.1 and 4.5. */
  private void extend(long end, boolean last) throws TransportError {
    if ((finalSize != UNKNOWN && end > finalSize) || (last && end < highest)) {
      throw new TransportError(TransportErrorCode.FINAL_SIZE_ERROR, "stream " + stream.id());
    }
    if (end > limit) {
      throw new TransportError(TransportErrorCode.FLOW_CONTROL_ERROR, "stream " + stream.id());
    }
    if (end > highest) {
      stream.charge(end - highest);
      highest = end;
    }
    if (last) {
      finalSize = end;
    }
  }

  /** Kept apart from {@link #onData}, so that a batch of packets wakes the reader once. */
  void wakeReader() {
    lock.lock();
    try {
      if (isReadable()) {
        readable.signalAll();
      }
    } finally {
      lock.unlock();
    }
  }

  /** What has arrived in order stays readable. */
  void onConnectionClosed(String why) {
    lock.lock();
    try {
      failure = failure == null ? why : failure;
      readable.signalAll();
    } finally {
      lock.unlock();
    }
  }

  /** Sends the frames that are due, and returns whether this part is over. */
  boolean update(Consumer<QuicFrame> control) {
    lock.lock();
    try {
      if (finalSize == UNKNOWN && stopCode != UNKNOWN) {
        control.accept(new StreamControlFrame(ControlType.STOP_SENDING, stream.id(), stopCode));
        stopCode = UNKNOWN;
      }
      if (finalSize == UNKNOWN && !discarding && released + window - limit >= Streams.CREDIT_STEP) {
        limit = released + window;
        control.accept(new StreamControlFrame(ControlType.MAX_STREAM_DATA, stream.id(), limit));
      }
      return released == finalSize;
    } finally {
      lock.unlock();
    }
  }
}
