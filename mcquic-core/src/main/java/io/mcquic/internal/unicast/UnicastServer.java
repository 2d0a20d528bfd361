package io.mcquic.internal.unicast;

import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.unicast.connection.CloseReasons;
import io.mcquic.internal.unicast.connection.ConnectionDriver;
import io.mcquic.internal.unicast.connection.ConnectionScheduler;
import io.mcquic.internal.unicast.connection.ConnectionTimer;
import io.mcquic.internal.unicast.handshake.HalfOpenConnections;
import io.mcquic.internal.unicast.handshake.HandshakeQueue;
import io.mcquic.internal.unicast.handshake.RetryTokens;
import io.mcquic.internal.unicast.handshake.ServerHandshake;
import io.mcquic.internal.unicast.handshake.ServerKey;
import io.mcquic.internal.unicast.handshake.StatelessReplies;
import io.mcquic.internal.unicast.handshake.StatelessResets;
import io.mcquic.internal.unicast.packet.PacketHeader;
import io.mcquic.internal.unicast.path.ConnectionIds;
import io.mcquic.internal.unicast.path.NetworkPath;
import io.mcquic.internal.wire.TokenBucket;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Accepts QUIC connections. For the event loop's thread only, unless a member says otherwise. */
public final class UnicastServer {
  /** RFC 9000, section 7.2. */
  private static final int MIN_FIRST_ID_BYTES = 8;

  /** A forged address costs us a signature, so beyond this rate clients get a Retry first. */
  private static final int UNPROVEN_PER_SECOND = 10;

  private static final int UNPROVEN_BURST = 32;
  private static final int RESETS_PER_SECOND = 10_000;

  /** How soon waiting clients are looked at again when no handshake has ended. */
  private static final long QUEUE_TICK_NANOS = 100_000_000;

  private final ServerSettings settings;
  private final ConnectionScheduler scheduler;
  private final ServerHandshake.Shared shared;
  private final Function<Connection, ConnectionHandler> acceptor;

  /** ByteBuffers are comparable, so IDs chosen to collide cost only a logarithm. */
  private final Map<ByteBuffer, Routes> byConnectionId = new HashMap<>();

  private final Map<ConnectionDriver, Routes> drivers = new HashMap<>();
  private final AtomicInteger connections = new AtomicInteger();
  private final HalfOpenConnections handshakes = new HalfOpenConnections();
  private final HandshakeQueue waiting = new HandshakeQueue();
  private final RetryTokens tokens = new RetryTokens();
  private final TokenBucket unprovenStarts = new TokenBucket(UNPROVEN_PER_SECOND, UNPROVEN_BURST);
  private final TokenBucket resetRate = new TokenBucket(RESETS_PER_SECOND, RESETS_PER_SECOND);
  private final StatelessResets resets;
  private final ConnectionTimer queueTimer;
  private final AtomicLong refusedConnections = new AtomicLong();
  private final AtomicLong refusedHandshakes = new AtomicLong();
  private final AtomicLong failedHandshakes = new AtomicLong();
  private final AtomicLong datagramsReceived = new AtomicLong();
  private boolean closed;

  /**
   * For any thread.
   *
   * @param instance tells this server from others with its key, and stays across restarts
   * @param acceptor called when a handshake is complete, before any frame or stream arrives
   * @throws IllegalArgumentException for an unusable key, certificate or limit
   */
  public UnicastServer(
      ServerSettings settings,
      String instance,
      ScheduledExecutorService loop,
      Function<Connection, ConnectionHandler> acceptor) {
    this(settings, instance, new ConnectionScheduler(loop), acceptor);
  }

  UnicastServer(
      ServerSettings settings,
      String instance,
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
    resets = new StatelessResets(settings.key(), instance);
    queueTimer = new ConnectionTimer(scheduler, this::startWaiting);
  }

  /** Takes a datagram, which need only be valid during the call. Answers leave by its socket. */
  public void receive(ByteBuffer datagram, InetSocketAddress from, DatagramSink socket) {
    if (!closed) {
      datagramsReceived.incrementAndGet();
      if (!route(datagram, from, socket)) {
        scheduler.junkDatagrams.incrementAndGet();
      }
    }
  }

  private boolean route(ByteBuffer datagram, InetSocketAddress from, DatagramSink socket) {
    PacketHeader header = PacketHeader.peek(datagram);
    if (header == null) {
      return false;
    }
    Routes known = byConnectionId.get(header.destination());
    if (known != null) {
      return known.connection.receive(datagram, from, socket);
    }
    NetworkPath path = new NetworkPath(from, socket, false);
    if (header.kind() == PacketHeader.Kind.ONE_RTT && resetRate.tryTake(scheduler.now(), 1)) {
      reply(resets.answer(header), path);
    }
    if (datagram.remaining() < TransportLimits.MIN_DATAGRAM_BYTES) {
      return false;
    }
    if (header.kind() == PacketHeader.Kind.OTHER_VERSION) {
      reply(StatelessReplies.versionNegotiation(header), path);
    }
    return header.kind() == PacketHeader.Kind.INITIAL
        && header.destination().remaining() >= MIN_FIRST_ID_BYTES
        && datagram.remaining() <= TransportLimits.MAX_DATAGRAM_BYTES
        && admit(datagram, header, path);
  }

  private boolean admit(ByteBuffer datagram, PacketHeader header, NetworkPath path) {
    long now = scheduler.now();
    if (connections.get() >= settings.maxConnections()) {
      refusedConnections.incrementAndGet();
      refuse(
          header,
          path,
          TransportErrorCode.CONNECTION_REFUSED,
          "the server has reached its limit of connections");
    } else if (RetryTokens.isRetryToken(header.token())) {
      byte[] firstId = tokens.redeem(now, path.remote(), header);
      if (firstId == null) {
        refuse(header, path, TransportErrorCode.INVALID_TOKEN, "");
        return false;
      }
      if (!waiting.add(
          now, datagram, header, new NetworkPath(path.remote(), path.socket(), true), firstId)) {
        refusedHandshakes.incrementAndGet();
      }
      queueTimer.ringBy(now);
    } else if (waiting.isEmpty()
        && handshakes.size() < places() / 2.0
        && unprovenStarts.tryTake(now, 1)) {
      return start(datagram, path, null);
    } else {
      reply(StatelessReplies.retry(header, path.remote(), tokens, now), path);
    }
    return true;
  }

  private int places() {
    return Math.min(settings.maxHandshakes(), settings.maxConnections() - connections.get());
  }

  /** One handshake for each turn of the loop, so that a crowd does not stall those who are in. */
  private void startWaiting() {
    long now = scheduler.now();
    boolean room = handshakes.size() < places();
    HandshakeQueue.Attempt attempt =
        waiting.poll(
            now,
            host ->
                handshakes.isWithinShare(host)
                    && (room || handshakes.givingWayTo(host, now) != null));
    if (attempt != null) {
      if (!room) {
        Objects.requireNonNull(
                handshakes.givingWayTo(HandshakeQueue.hostOf(attempt.path.remote()), now))
            .abandon(CloseReasons.local("another client needs the place"));
      }
      if (start(attempt.datagrams.get(0), attempt.path, attempt.originalId)) {
        attempt.datagrams.stream()
            .skip(1)
            .forEach(next -> route(next, attempt.path.remote(), attempt.path.socket()));
      }
    }
    // A full server refuses those who wait when they repeat their packet.
    if (!waiting.isEmpty() && places() > 0) {
      queueTimer.ringBy(attempt != null ? now : now + QUEUE_TICK_NANOS);
    }
  }

  private boolean start(ByteBuffer datagram, NetworkPath path, byte @Nullable [] idBeforeRetry) {
    Routes routes =
        new Routes(path, Objects.requireNonNull(PacketHeader.peek(datagram)), idBeforeRetry);
    ConnectionDriver driver = routes.connection.driver();
    drivers.put(driver, routes);
    boolean genuine =
        routes.connection.receive(datagram, path.remote(), path.socket()) && driver.heardFromPeer();
    if (genuine) {
      handshakes.add(
          driver,
          idBeforeRetry == null
              ? HalfOpenConnections.UNPROVEN
              : HandshakeQueue.hostOf(path.remote()),
          scheduler.now());
      routes.add(routes.connection.getOriginalDestinationConnectionId());
    } else {
      driver.abandon(CloseReasons.local("junk"));
    }
    return genuine;
  }

  private void refuse(PacketHeader initial, NetworkPath path, TransportErrorCode code, String why) {
    reply(StatelessReplies.refusal(initial, code, why), path);
  }

  private void reply(byte[] datagram, NetworkPath path) {
    scheduler.send(datagram, datagram.length, path);
    scheduler.flush();
  }

  /** For any thread. */
  public UnicastCounters counters() {
    return new UnicastCounters(
        connections.get(),
        handshakes.size(),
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
    queueTimer.cancel();
    scheduler.flush();
  }

  private final class Events implements ConnectionDriver.Owner {
    @Override
    public ConnectionHandler onEstablished(ConnectionDriver driver, Connection connection) {
      handshakes.remove(driver);
      onPlaceFree();
      connections.incrementAndGet();
      return acceptor.apply(connection);
    }

    @Override
    public void onEnded(ConnectionDriver driver, CloseReason reason) {
      if (driver.established() != null) {
        connections.decrementAndGet();
      } else if (handshakes.remove(driver)) {
        failedHandshakes.incrementAndGet();
      }
      onPlaceFree();
    }

    private void onPlaceFree() {
      if (!waiting.isEmpty()) {
        queueTimer.ringBy(scheduler.now());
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

  /** The connection IDs that lead to one connection. */
  private final class Routes implements ConnectionIds.Router {
    private final List<ByteBuffer> ids = new ArrayList<>(4);
    private final ServerHandshake connection;

    Routes(NetworkPath path, PacketHeader first, byte @Nullable [] idBeforeRetry) {
      connection = new ServerHandshake(shared, path, first, idBeforeRetry, this);
    }

    @Override
    public byte[] add(byte[] id) {
      ByteBuffer key = ByteBuffer.wrap(id);
      ids.add(key);
      byConnectionId.putIfAbsent(key, this);
      return resets.token(id);
    }

    @Override
    public void remove(byte[] id) {
      ByteBuffer key = ByteBuffer.wrap(id);
      ids.remove(key);
      byConnectionId.remove(key, this);
    }
  }
}
