package io.mcquic.internal.unicast;

import java.net.InetSocketAddress;

/** The socket by which datagrams leave. Called on the event loop only. */
public interface DatagramSink {
  /** Queues a copy of the first {@code length} bytes as one datagram. Never throws. */
  void send(byte[] data, int length, InetSocketAddress to);

  /** Sends what is queued. */
  void flush();
}
