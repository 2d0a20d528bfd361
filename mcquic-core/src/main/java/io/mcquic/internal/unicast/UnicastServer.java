package io.mcquic.internal.unicast;

import io.mcquic.internal.kwik.core.server.ServerConnectionRegistry;
import io.mcquic.internal.unicast.connection.CloseReasons;
import io.mcquic.internal.unicast.connection.ConnectionDriver;
import io.mcquic.internal.unicast.connection.ConnectionScheduler;
import io.mcquic.internal.unicast.handshake.ServerHandshake;
import io.mcquic.internal.unicast.handshake.ServerKey;
import io.mcquic.internal.unicast.handshake.StatelessReplies;
import io.mcquic.internal.unicast.packet.PacketHeader;
import io.mcquic.internal.unicast.sender.PacketAssembler;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;

/** Accepts QUIC connections. For the event loop's thread only, unless a member says otherwise. */
public final class UnicastServer {
  /** RFC 9000, section 7.2. */
  private static final int MIN_FIRST_ID_BYTES = 8;

  private final ServerSettings settings;
  private final ConnectionScheduler scheduler;
  private final ServerHandshake.Shared shared;
  private final Function<Connection, ConnectionHandler> acceptor;

  /** ByteBuffers are comparable, so IDs chosen to collide cost only a logarithm. */
  private final Map<ByteBuffer, Routes> byConnectionId = new HashMap<>();

  private final Map<ConnectionDriver, Routes> drivers = new HashMap<>();
  private final AtomicInteger connections = new AtomicInteger();
  private final AtomicInteger handshakes = new AtomicInteger();
  private final AtomicLong refusedConnections = new AtomicLong();
  private final AtomicLong refusedHandshakes = new AtomicLong();
  private final AtomicLong failedHandshakes = new AtomicLong();
  private final AtomicLong datagramsReceived = new AtomicLong();
  private boolean closed;

  /**
   * For any thread.
   *
   * @param acceptor called when a handshake is complete, before any frame or stream arrives
   * @throws IllegalArgumentException for an unusable key, certificate or limit
   */
  public UnicastServer(
      ServerSettings settings,
      ScheduledExecutorService loop,
      DatagramSink sink,
      Function<Connection, ConnectionHandler> acceptor) {
    this(settings, new ConnectionScheduler(loop, sink), acceptor);
  }

  UnicastServer(
      ServerSettings settings,
      ConnectionScheduler scheduler,
      Function<Connection, ConnectionHandler> acceptor) {
    TransportLimits.requireTimeout(settings.idleTimeout(), "the idle timeout");
    if (settings.maxConnections() < 1 || settings.maxHandshakes() < 1) {
      throw new IllegalArgumentException(
          "the limits on connections and handshakes must be at least 1");
    }
    this.settings = settings;
    this.scheduler = scheduler;
    this.acceptor = acceptor;
    shared =
        new ServerHandshake.Shared(
            settings, ServerKey.engines(settings.key(), settings.chain()), scheduler, new Events());
  }

  /** Takes a datagram, which need only be valid during the call. */
  public void receive(ByteBuffer datagram, InetSocketAddress from) {
    if (!closed) {
      datagramsReceived.incrementAndGet();
      if (!route(datagram, from)) {
        scheduler.junkDatagrams.incrementAndGet();
      }
    }
  }

  private boolean route(ByteBuffer datagram, InetSocketAddress from) {
    PacketHeader header = PacketHeader.peek(datagram);
    if (header == null) {
      return false;
    }
    Routes known = byConnectionId.get(header.destination());
    if (known != null) {
      // We announce disable_active_migration: a client that has a new address connects again.
      return known.connection.driver().peer().equals(from) && known.connection.receive(datagram);
    }
    if (datagram.remaining() < PacketAssembler.MIN_DATAGRAM_BYTES) {
      return false;
    }
    if (header.kind() == PacketHeader.Kind.OTHER_VERSION) {
      reply(StatelessReplies.versionNegotiation(header), from);
      return false;
    }
    return header.kind() == PacketHeader.Kind.INITIAL
        && header.destination().remaining() >= MIN_FIRST_ID_BYTES
        && admit(datagram, header, from);
  }

  private boolean admit(ByteBuffer datagram, PacketHeader header, InetSocketAddress from) {
    if (connections.get() >= settings.maxConnections()) {
      refusedConnections.incrementAndGet();
      reply(
          StatelessReplies.refusal(header, "the server has reached its limit of connections"),
          from);
      return true;
    }
    if (handshakes.get()
        >= Math.min(settings.maxHandshakes(), settings.maxConnections() - connections.get())) {
      // The client repeats its packet, and by then there is room or a definite answer.
      refusedHandshakes.incrementAndGet();
      return true;
    }
    Routes routes = new Routes(from, header);
    boolean genuine =
        routes.connection.receive(datagram) && routes.connection.driver().heardFromPeer();
    if (genuine) {
      handshakes.incrementAndGet();
      drivers.put(routes.connection.driver(), routes);
      routes.add(routes.connection.getOriginalDestinationConnectionId());
      routes.add(routes.connection.getInitialConnectionId());
    } else {
      routes.connection.driver().abandon(CloseReasons.local("junk"));
    }
    return genuine;
  }

  private void reply(byte[] datagram, InetSocketAddress to) {
    scheduler.send(datagram, datagram.length, to);
    scheduler.flush();
  }

  /** For any thread. */
  public UnicastCounters counters() {
    return new UnicastCounters(
        connections.get(),
        handshakes.get(),
        refusedConnections.get(),
        refusedHandshakes.get(),
        failedHandshakes.get(),
        scheduler.junkDatagrams.get(),
        scheduler.protocolViolations.get(),
        scheduler.limitViolations.get(),
        datagramsReceived.get(),
        scheduler.datagramsSent.get(),
        scheduler.bytesSent.get());
  }

  /** Tells every peer at once, ends all connections and cancels their timers. */
  public void close() {
    closed = true;
    for (ConnectionDriver driver : List.copyOf(drivers.keySet())) {
      driver.shutDown("the server is closed");
      scheduler.flushIfFull();
    }
    scheduler.flush();
  }

  private final class Events implements ConnectionDriver.Owner {
    @Override
    public ConnectionHandler onEstablished(Connection connection) {
      handshakes.decrementAndGet();
      connections.incrementAndGet();
      return acceptor.apply(connection);
    }

    @Override
    public void onEnded(ConnectionDriver driver, CloseReason reason) {
      if (driver.established() != null) {
        connections.decrementAndGet();
      } else if (driver.heardFromPeer()) {
        handshakes.decrementAndGet();
        failedHandshakes.incrementAndGet();
      }
    }

    @Override
    public void onGone(ConnectionDriver driver) {
      Routes routes = drivers.remove(driver);
      if (routes != null) {
        routes.ids.forEach(id -> byConnectionId.remove(id, routes));
      }
    }
  }

  /** The connection IDs that lead to one connection, which kwik keeps up to date. */
  private final class Routes implements ServerConnectionRegistry {
    private final List<ByteBuffer> ids = new ArrayList<>();
    private final ServerHandshake connection;

    Routes(InetSocketAddress peer, PacketHeader first) {
      connection = new ServerHandshake(shared, peer, first, this);
    }

    void add(byte[] id) {
      ByteBuffer key = ByteBuffer.wrap(id);
      ids.add(key);
      byConnectionId.putIfAbsent(key, this);
    }

    @Override
    public void registerAdditionalConnectionId(byte[] current, byte[] id) {
      add(id);
    }

    @Override
    public void deregisterConnectionId(byte[] id) {
      ByteBuffer key = ByteBuffer.wrap(id);
      ids.remove(key);
      byConnectionId.remove(key, this);
    }
  }
}
