package io.mcquic.internal.unicast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.mcquic.internal.unicast.connection.ConnectionScheduler;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Predicate;

/** A server and its clients on a simulated network, in virtual time. */
final class SimulatedNetwork {
  static final InetSocketAddress SERVER =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 4433);
  private static final Duration SOON = Duration.ofSeconds(30);

  /** One direction of the network. */
  final class Direction {
    long delayNanos = 100_000;
    long jitterNanos;
    double loss;
    long bitsPerSecond = 10_000_000_000L;
    long queueNanos = 50_000_000;
    Predicate<byte[]> drops = datagram -> false;
    long datagrams;
    long bytes;
    private long busyUntil;

    private void carry(byte[] datagram, Runnable arrival) {
      datagrams++;
      bytes += datagram.length;
      long now = loop.elapsedNanos();
      if (drops.test(datagram) || busyUntil - now > queueNanos) {
        return;
      }
      busyUntil = Math.max(busyUntil, now) + datagram.length * 8_000_000_000L / bitsPerSecond;
      if (random.nextDouble() >= loss) {
        loop.after(busyUntil - now + delayNanos + random.nextLong(jitterNanos + 1), arrival);
      }
    }
  }

  /** A client, with the handlers of both ends once they exist. */
  final class Peer {
    final InetSocketAddress address =
        new InetSocketAddress(SERVER.getAddress(), 10_000 + peers.size());
    final UnicastClient client;
    final CompletableFuture<Connection> connected;
    RecordingHandler atClient;
    RecordingHandler atServer;

    Peer(ClientSettings settings) {
      client =
          new UnicastClient(
              settings,
              SERVER,
              endpoint(
                  (datagram, to) ->
                      up.carry(datagram, () -> server.receive(ByteBuffer.wrap(datagram), address))),
              connection -> atClient = new RecordingHandler(connection));
      peers.put(address, this);
      connected = client.connect();
    }

    HandshakeException failure() {
      loop.runUntil(SOON.multipliedBy(2), connected::isDone);
      assertThat(connected).isCompletedExceptionally();
      return (HandshakeException) catchThrowable(connected::join).getCause();
    }
  }

  final VirtualLoop loop = new VirtualLoop();
  final Direction up = new Direction();
  final Direction down = new Direction();
  final UnicastServer server;
  Function<Connection, RecordingHandler> serverHandlers = RecordingHandler::new;

  private final Map<InetSocketAddress, Peer> peers = new HashMap<>();
  private final SplittableRandom random = new SplittableRandom(1);
  private final long packetsPerKey;

  SimulatedNetwork() {
    this(TestCertificate.LOCALHOST.serverSettings());
  }

  SimulatedNetwork(ServerSettings settings) {
    this(settings, TransportLimits.PACKETS_PER_KEY);
  }

  SimulatedNetwork(ServerSettings settings, long packetsPerKey) {
    this.packetsPerKey = packetsPerKey;
    server =
        new UnicastServer(
            settings,
            endpoint((datagram, to) -> down.carry(datagram, () -> deliver(datagram, to))),
            this::accept);
  }

  private RecordingHandler accept(Connection connection) {
    RecordingHandler handler = serverHandlers.apply(connection);
    peers.get(connection.remoteAddress()).atServer = handler;
    return handler;
  }

  private void deliver(byte[] datagram, InetSocketAddress to) {
    if (peers.containsKey(to)) {
      peers.get(to).client.receive(ByteBuffer.wrap(datagram), SERVER);
    }
  }

  /** Nothing leaves before a flush. */
  private ConnectionScheduler endpoint(BiConsumer<byte[], InetSocketAddress> network) {
    List<Runnable> queued = new ArrayList<>();
    DatagramSink sink =
        new DatagramSink() {
          @Override
          public void send(byte[] data, int length, InetSocketAddress to) {
            byte[] copy = Arrays.copyOf(data, length);
            queued.add(() -> network.accept(copy, to));
          }

          @Override
          public void flush() {
            queued.forEach(Runnable::run);
            queued.clear();
          }
        };
    return new ConnectionScheduler(loop, sink, loop::nanoTime, packetsPerKey);
  }

  void loss(double share) {
    up.loss = share;
    down.loss = share;
  }

  void roundTrip(Duration rtt) {
    up.delayNanos = rtt.toNanos() / 2;
    down.delayNanos = rtt.toNanos() / 2;
  }

  Peer start() {
    return start(TestCertificate.LOCALHOST.clientSettings());
  }

  Peer start(ClientSettings settings) {
    return new Peer(settings);
  }

  Peer connect() {
    return connect(TestCertificate.LOCALHOST.clientSettings());
  }

  Peer connect(ClientSettings settings) {
    Peer peer = start(settings);
    until(() -> peer.connected.isDone() && peer.connected.join() != null && peer.atServer != null);
    settle();
    return peer;
  }

  void until(BooleanSupplier condition) {
    loop.runUntil(SOON, condition);
  }

  void settle() {
    loop.runFor(Duration.ofSeconds(1));
  }

  Stream open(RecordingHandler side, boolean bidirectional) {
    CompletableFuture<Stream> stream = side.connection.openStream(bidirectional);
    until(stream::isDone);
    return stream.join();
  }
}
