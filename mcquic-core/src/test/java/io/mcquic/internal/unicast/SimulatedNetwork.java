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
    int mtu = 1500;
    long overflows;
    Predicate<byte[]> drops = datagram -> false;
    long datagrams;
    long bytes;
    private long busyUntil;

    void carry(byte[] datagram, Runnable arrival) {
      datagrams++;
      bytes += datagram.length;
      long now = loop.elapsedNanos();
      if (drops.test(datagram) || datagram.length > mtu) {
        return;
      }
      if (busyUntil - now > queueNanos) {
        overflows++;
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
    /** As the server sees it. */
    InetSocketAddress address = new InetSocketAddress(SERVER.getAddress(), nextPort++);

    final UnicastClient client;
    final CompletableFuture<Connection> connected;
    RecordingHandler atClient;
    RecordingHandler atServer;

    Peer(ClientSettings settings) {
      client =
          new UnicastClient(
              settings,
              SERVER,
              scheduler(),
              sink(
                  (datagram, to) -> {
                    InetSocketAddress from = address;
                    up.carry(datagram, () -> toServer(ByteBuffer.wrap(datagram), from));
                  }),
              connection -> atClient = new RecordingHandler(connection));
      peers.put(address, this);
      connected = client.connect();
    }

    /** Moves to another address, as behind a NAT. What is sent to the old one is lost. */
    void moveTo(InetAddress host) {
      peers.remove(address);
      address = new InetSocketAddress(host, nextPort++);
      peers.put(address, this);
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
  UnicastServer server;

  /** The bytes sent to addresses where no client is. */
  long strayBytes;

  Function<Connection, RecordingHandler> serverHandlers = RecordingHandler::new;

  private final Map<InetSocketAddress, Peer> peers = new HashMap<>();
  private final SplittableRandom random = new SplittableRandom(1);
  private final long packetsPerKey;
  private final DatagramSink serverSocket =
      sink((datagram, to) -> down.carry(datagram, () -> deliver(datagram, to)));
  private int nextPort = 10_000;

  SimulatedNetwork() {
    this(TestCertificate.LOCALHOST.serverSettings());
  }

  SimulatedNetwork(ServerSettings settings) {
    this(settings, TransportLimits.PACKETS_PER_KEY);
  }

  SimulatedNetwork(ServerSettings settings, long packetsPerKey) {
    this.packetsPerKey = packetsPerKey;
    startServer(settings, "first");
  }

  /** Puts a new server in the place of the old, which hears nothing more. */
  void startServer(ServerSettings settings, String instance) {
    server = new UnicastServer(settings, instance, scheduler(), this::accept);
  }

  void toServer(ByteBuffer datagram, InetSocketAddress from) {
    server.receive(datagram, from, serverSocket);
  }

  private RecordingHandler accept(Connection connection) {
    RecordingHandler handler = serverHandlers.apply(connection);
    peers.get(connection.remoteAddress()).atServer = handler;
    return handler;
  }

  private void deliver(byte[] datagram, InetSocketAddress to) {
    if (peers.containsKey(to)) {
      peers.get(to).client.receive(ByteBuffer.wrap(datagram), SERVER);
    } else {
      strayBytes += datagram.length;
    }
  }

  private ConnectionScheduler scheduler() {
    return new ConnectionScheduler(loop, loop::nanoTime, packetsPerKey);
  }

  /** Nothing leaves before a flush. */
  private static DatagramSink sink(BiConsumer<byte[], InetSocketAddress> network) {
    List<Runnable> queued = new ArrayList<>();
    return new DatagramSink() {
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
