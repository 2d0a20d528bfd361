package io.mcquic.internal.unicast;

import java.io.InputStream;
import java.io.OutputStream;

/**
 * A QUIC stream, for application threads. Reads and writes block, so they must not run on the event
 * loop. An interrupted thread gets an {@link java.io.InterruptedIOException}.
 */
public interface Stream {
  boolean bidirectional();

  /** The peer's bytes. Closing it before their end asks the peer to stop sending. */
  InputStream input();

  /** Our bytes, which leave without a flush. Closing it ends them and does not block. */
  OutputStream output();

  /** Aborts both directions without blocking. Blocked readers and writers get an IOException. */
  void reset(long code);
}
