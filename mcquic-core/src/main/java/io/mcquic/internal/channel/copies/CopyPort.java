package io.mcquic.internal.channel.copies;

import java.net.InetAddress;
import java.net.InetSocketAddress;

/** A client's sockets for copies. No method may call back into the receiver. */
public interface CopyPort extends DatagramOutlet {
  /** Returns how many bytes of copies the socket can buffer. */
  int bufferBytes();

  /** Joins a forwarder's group, and returns whether that worked. */
  boolean joinForwarder(InetSocketAddress group, InetAddress source);

  void leaveForwarder();
}
