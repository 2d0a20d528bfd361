package io.mcquic.internal.client;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.net.Interfaces;
import io.mcquic.internal.net.UdpSocket;
import io.mcquic.internal.runtime.EventDispatcher;
import io.mcquic.internal.runtime.Reactor;
import io.mcquic.internal.runtime.SocketEvents;
import io.mcquic.internal.runtime.SocketSink;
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
  /**
   * Without multicast to show that the server lives, it is pinged after this much silence. That is
   * also how it learns of a port that a NAT has changed.
   */
  private static final long QUIET = 750 * Time.MILLI;

  private static final long TICK = 500 * Time.MILLI;

  private static final long QUIET_WITH_MULTICAST = 5 * Time.SECOND;

  /**
   * A connection is given up when pings have gone unanswered for this long, since subscriptions
   * resume on a new one. Streams do not, so with any of them open only the idle timeout ends it.
   */
  private static final long PATIENCE = 3 * Time.SECOND;

  private static final long PATIENCE_WITH_MULTICAST = 6 * Time.SECOND;

  private final InetSocketAddress server;
  private final CopyRouter copies;
  private final UdpSocket socket;
  private final UnicastClient client;
  private long unansweredSince = Time.NEVER;

  ClientConnection(
      Reactor reactor,
      ClientConfig config,
      InetSocketAddress server,
      Duration timeout,
      EventDispatcher events,
      CopyRouter copies,
      Function<Connection, ConnectionHandler> connected)
      throws IOException {
    this.server = server;
    this.copies = copies;
    InetAddress local = Interfaces.localAddressTowards(server);
    socket =
        UdpSocket.bind(
            reactor.loop(),
            new InetSocketAddress(local, 0),
            config.endpoint().socketBufferBytes(),
            new SocketEvents(events, "", this::receive, () -> copies.onBatchEnd(false)) {
              @Override
              public void onEmpty() {
                copies.onBatchEnd(true);
              }
            });
    ClientSettings settings =
        new ClientSettings(
            config.link().host(),
            config.trust(),
            timeout,
            config.endpoint().idleTimeout(),
            config.endpoint().keyLog());
    client =
        new UnicastClient(
            settings, server, reactor.loop().executor(), new SocketSink(socket), connected);
  }

  private void receive(ByteBuffer datagram, InetSocketAddress from) {
    if (!copies.offer(datagram, from.equals(server) ? null : from)) {
      client.receive(datagram, from);
    }
  }

  UdpSocket socket() {
    return socket;
  }

  InetSocketAddress server() {
    return server;
  }

  CompletableFuture<Connection> connect() {
    return client.connect();
  }

  /** Pings a silent server. Returns when to be called again, or never once it counts as gone. */
  long keepAlive(Connection connection, boolean hearsMulticast, long now) {
    long quiet =
        hearsMulticast ? Math.min(QUIET_WITH_MULTICAST, connection.idleTimeoutNanos() / 3) : QUIET;
    long left = quiet - (System.nanoTime() - connection.lastReceivedNanos());
    if (left > 0) {
      unansweredSince = Time.NEVER;
      return now + Math.min(left, QUIET);
    }
    unansweredSince = Math.min(unansweredSince, now);
    connection.ping();
    long patience =
        (hearsMulticast ? PATIENCE_WITH_MULTICAST : PATIENCE) + 4 * connection.smoothedRttNanos();
    return connection.hasStreams() || now - unansweredSince < patience ? now + TICK : Time.NEVER;
  }

  void close() {
    client.close();
    socket.flush();
    socket.close();
  }
}
