package io.mcquic.internal.net;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;

/** The sending side of a {@link Port}. */
interface PortWriter {
  /** Sends a range of a buffer as one datagram. Returns false if the kernel has no room. */
  boolean send(ByteBuffer buffer, int from, int to, InetSocketAddress target) throws IOException;

  /** Returns whether {@link #sendSegments} is worth a try. */
  default boolean offloadsSegments() {
    return false;
  }

  /** As {@link #send}, but the kernel cuts the range into datagrams of one size. */
  default boolean sendSegments(
      ByteBuffer buffer, int from, int to, int segmentSize, InetSocketAddress target)
      throws IOException {
    throw new IOException("this transport has no segmentation offload");
  }
}
