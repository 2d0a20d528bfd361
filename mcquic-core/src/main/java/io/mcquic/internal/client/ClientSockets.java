package io.mcquic.internal.client;

import io.mcquic.internal.net.UdpSocket;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import org.jspecify.annotations.Nullable;

/** What a client's subscriptions need of its sockets. On the loop. */
interface ClientSockets {
  /** Returns the interface on which a source's multicast should arrive. */
  NetworkInterface interfaceFor(InetAddress source) throws IOException;

  InetSocketAddress serverAddress();

  /** Returns the socket of the present connection, which also takes copies, or null. */
  @Nullable UdpSocket connectionSocket();

  /** Has a subscriber offered the datagrams of that socket from now on. */
  void offerCopiesTo(Subscriber subscriber);
}
