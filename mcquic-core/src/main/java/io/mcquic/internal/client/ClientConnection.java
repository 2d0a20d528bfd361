package io.mcquic.internal.client;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.net.Interfaces;
import io.mcquic.internal.net.UdpSocket;
import io.mcquic.internal.runtime.EndpointConfig;
import io.mcquic.internal.runtime.EventDispatcher;
import io.mcquic.internal.runtime.Reactor;
import io.mcquic.internal.runtime.SocketEvents;
import io.mcquic.internal.unicast.ClientSettings;
import io.mcquic.internal.unicast.Connection;
import io.mcquic.internal.unicast.ConnectionHandler;
import io.mcquic.internal.unicast.UnicastClient;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** One unicast connection of a client, with its socket, from the handshake to its end. */
final class ClientConnection {
  /** Without multicast to show that the server lives, it is pinged after this much silence. */
  private static final long QUIET = Time.SECOND;

  private static final long QUIET_WITH_MULTICAST = 5 * Time.SECOND;

  /** The connection is given up when pings have gone unanswered for this long. */
  private static final long PATIENCE = 3 * Time.SECOND;

  private static final long PATIENCE_WITH_MULTICAST = 6 * Time.SECOND;

  private final UdpSocket socket;
  private final UnicastClient client;
  private long unansweredSince = Time.NEVER;

  ClientConnection(
      Reactor reactor,
      ClientConfig config,
      InetSocketAddress server,
      Duration timeout,
      EventDispatcher events,
      Function<Connection, ConnectionHandler> connected)
      throws IOException {
    InetAddress local = Interfaces.localAddressTowards(server);
    socket =
        UdpSocket.bind(
            reactor.loop(),
            new InetSocketAddress(local, 0),
            config.endpoint().socketBufferBytes(),
            new SocketEvents(events, "", this::receive, () -> {}));
    ClientSettings settings =
        new ClientSettings(
            config.link().host(),
            config.trust(),
            timeout,
            EndpointConfig.IDLE_TIMEOUT,
            config.endpoint().keyLog());
    client =
        new UnicastClient(
            settings, server, reactor.loop().executor(), SocketEvents.sinkOf(socket), connected);
  }

  private void receive(ByteBuffer datagram, InetSocketAddress from) {
    client.receive(datagram, from);
  }

  CompletableFuture<Connection> connect() {
    return client.connect();
  }

  /** Pings a silent server, and returns false once it counts as gone. */
  boolean keepAlive(Connection connection, boolean hearsMulticast, long now) {
    if (System.nanoTime() - connection.lastReceivedNanos()
        < (hearsMulticast ? QUIET_WITH_MULTICAST : QUIET)) {
      unansweredSince = Time.NEVER;
      return true;
    }
    unansweredSince = Math.min(unansweredSince, now);
    connection.ping();
    return now - unansweredSince
        < (hearsMulticast ? PATIENCE_WITH_MULTICAST : PATIENCE) + 4 * connection.smoothedRttNanos();
  }

  void close() {
    client.close();
    socket.flush();
    socket.close();
  }
}
