package io.mcquic.internal.channel.copies;

import java.net.InetSocketAddress;

/** Sends datagrams by UDP. */
@FunctionalInterface
public interface DatagramOutlet {
  /** The bytes are valid during the call. */
  void send(byte[] data, int offset, int length, InetSocketAddress to);
}
