package io.mcquic.internal.client;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import io.mcquic.internal.net.UdpSocket;
import java.net.NetworkInterface;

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
