package io.mcquic.internal.unicast;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;

/**
 * A QUIC stream, for application threads. Reads and writes block, so they must not run on the event
 * loop. An interrupted thread gets an {@link java.io.InterruptedIOException}.
 */
public interface Stream {
  /** Follows our bytes to the peer. Called on the event loop. */
  interface DeliveryListener {
    void onAcknowledged(int bytes);

    /** The peer has all of them and their end, or else they were reset. It is the last call. */
    void onOver(boolean whole);
  }

  boolean bidirectional();

  /** The peer's bytes. Closing it before their end asks the peer to stop sending. */
  InputStream input();

  /** Our bytes, which leave without a flush. Closing it ends them and does not block. */
  OutputStream output();

  /** Reads what has arrived, without blocking. Returns the count, or -1 at the end. */
  int tryRead(ByteBuffer into) throws IOException;

  /** Copies what has arrived, and leaves it to be read. Returns the count. */
  int peek(ByteBuffer into);

  /** Takes all of the bytes, or none and returns false if the buffer is full. */
  boolean tryWrite(ByteBuffer bytes) throws IOException;

  /**
   * Runs an action once, when a read would not block. It may run on any thread and under the
   * stream's lock, so it must only hand work over.
   */
  void whenReadable(Runnable action);

  /** Like {@link #whenReadable}, for when a write would not block. */
  void whenWritable(Runnable action);

  /** Aborts both directions without blocking. Blocked readers and writers get an IOException. */
  void reset(long code);

  /** For the event loop, before anything is written. */
  void watchDelivery(DeliveryListener listener);
}
