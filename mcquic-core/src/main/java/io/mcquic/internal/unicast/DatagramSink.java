package io.mcquic.internal.unicast;

import java.net.InetSocketAddress;
import java.util.Arrays;

/** The socket by which datagrams leave. Called on the event loop only. */
public interface DatagramSink {
  /** Queues a copy of the first {@code length} bytes as one datagram. Never throws. */
  void send(byte[] data, int length, InetSocketAddress to);

  /** The same for a part of an array. */
  default void send(byte[] data, int offset, int length, InetSocketAddress to) {
    send(Arrays.copyOfRange(data, offset, offset + length), length, to);
  }

  /** Sends what is queued. */
  void flush();
}
