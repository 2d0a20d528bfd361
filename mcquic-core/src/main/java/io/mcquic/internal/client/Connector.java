package io.mcquic.internal.client;

import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.net.Interfaces;
import io.mcquic.internal.net.UdpSocket;
import io.mcquic.internal.runtime.Callbacks;
import io.mcquic.internal.runtime.EventDispatcher;
import io.mcquic.internal.runtime.Failure;
import io.mcquic.internal.runtime.FramePath;
import io.mcquic.internal.runtime.Futures;
import io.mcquic.internal.runtime.Link;
import io.mcquic.internal.runtime.MachineDriver;
import io.mcquic.internal.runtime.Names;
import io.mcquic.internal.runtime.Reactor;
import io.mcquic.internal.unicast.Connection;
import io.mcquic.internal.unicast.ConnectionHandler;
import io.mcquic.internal.unicast.HandshakeException;
import io.mcquic.internal.wire.Cause;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a client connected: it dials, watches the server, and dials again. On the loop, unless a
 * member says otherwise.
 */
final class Connector {
  private static final long FIRST_RETRY = 100 * Time.MILLI;
  private static final long LONGEST_RETRY = Time.SECOND;

  /** Each connection that breaks this soon doubles the pause before the next. */
  private static final long BRIEF_CONNECTION = 500 * Time.MILLI;

  private static final long LONGEST_FIRST_RETRY = 5 * Time.SECOND;

  /** The client whose connection it is. */
  interface Owner {
    ConnectionHandler handlerFor(Connection connection);

    void onConnected(Connection connection);

    void onDisconnected();

    /** The server is back, and has had its time to take the subscriptions up again. */
    void onPatienceOver();

    boolean hearsMulticast(long now);

    /** No connection will follow. The owner then calls {@link #stop}. */
    void onFailure(Failure failure);
  }

  private final ClientConfig config;
  private final Reactor reactor;
  private final Callbacks callbacks;
  private final EventDispatcher events;
  private final CopyRouter copies;
  private final Owner owner;
  private final MachineDriver keepAlive;
  private final MachineDriver redial;
  private final CompletableFuture<Boolean> firstConnection = new CompletableFuture<>();
  private @Nullable HappyEyeballs attempts;
  private @Nullable ClientConnection dial;
  private volatile @Nullable Connection connection;
  private volatile List<InetSocketAddress> addresses;
  private volatile InetSocketAddress server;
  private long giveUpAt = Time.NEVER;
  private long redialAt = Time.NEVER;
  private long retryDelay;
  private long firstRetry = FIRST_RETRY / 2;
  private long connectedAt;
  private boolean stopped;

  Connector(
      ClientConfig config,
      List<InetSocketAddress> addresses,
      Reactor reactor,
      Callbacks callbacks,
      EventDispatcher events,
      CopyRouter copies,
      Owner owner) {
    this.config = config;
    this.addresses = addresses;
    this.reactor = reactor;
    this.callbacks = callbacks;
    this.events = events;
    this.copies = copies;
    this.owner = owner;
    server = addresses.get(0);
    Consumer<Throwable> onFault =
        e -> owner.onFailure(new Failure(Cause.PROTOCOL_ERROR, "internal error: " + e));
    keepAlive = new MachineDriver(reactor, this::keepAlive, onFault);
    redial = new MachineDriver(reactor, this::redial, onFault);
  }

  /** Off the loop. */
  static List<InetSocketAddress> resolve(ClientConfig config) throws Failure {
    Link link = config.link();
    try {
      return Interfaces.resolve(link.host(), config.endpoint().multicastInterface()).stream()
          .map(address -> new InetSocketAddress(address, link.port()))
          .toList();
    } catch (UnknownHostException e) {
      throw new Failure(Cause.UNREACHABLE, "unknown host '" + link.host() + "'");
    } catch (IOException e) {
      throw new Failure(Cause.UNREACHABLE, String.valueOf(e.getMessage()));
    }
  }

  /** Off the loop: waits for the first handshake. */
  void connect() throws IOException {
    reactor.execute(() -> dial(config.connectTimeout()));
    Futures.await(firstConnection);
  }

  /** For any thread. */
  InetSocketAddress server() {
    return server;
  }

  /** For any thread. */
  @Nullable Connection connection() {
    return connection;
  }

  @Nullable UdpSocket socket() {
    return dial == null ? null : dial.socket();
  }

  private void dial(Duration timeout) {
    if (stopped) {
      return;
    }
    attempts =
        new HappyEyeballs(
            reactor,
            addresses,
            timeout,
            (address, left) ->
                new ClientConnection(
                    reactor, config, address, left, events, copies, owner::handlerFor),
            new HappyEyeballs.Outcome() {
              @Override
              public void onConnected(ClientConnection attempt, Connection connected) {
                onDialled(attempt, connected);
              }

              @Override
              public void onFailed(InetSocketAddress address, Throwable error) {
                server = address;
                onDialFailed(error);
              }
            });
    attempts.tryNext();
  }

  private void onDialled(ClientConnection attempt, Connection connected) {
    dial = attempt;
    server = attempt.server();
    if (!connected.multicastNegotiated()) {
      owner.onFailure(
          new Failure(
              Cause.PROTOCOL_ERROR,
              Names.of(server) + " speaks QUIC, but not version 1 of MCQUIC"));
    } else {
      connection = connected;
      connectedAt = Reactor.now();
      giveUpAt = Math.max(giveUpAt, Reactor.now() + config.connectTimeout().toNanos());
      owner.onConnected(connected);
      keepAlive.soon();
      if (!firstConnection.complete(true)) {
        events.post(EventKind.RECONNECTED, Cause.NONE, "", null, "");
      }
    }
  }

  private void onDialFailed(Throwable error) {
    HandshakeException.Kind kind =
        error instanceof HandshakeException e ? e.kind() : HandshakeException.Kind.OTHER;
    boolean first = !firstConnection.isDone();
    String message = "cannot connect to " + Names.of(server) + ": " + error.getMessage();
    if (kind == HandshakeException.Kind.UNTRUSTED_SERVER && !first && config.pinned()) {
      String detail = "the sender has restarted with another certificate; get its new link";
      events.post(EventKind.SENDER_RESTARTED, Cause.SENDER_RESTARTED, "", null, detail);
      owner.onFailure(new Failure(Cause.SENDER_RESTARTED, detail));
    } else if (kind == HandshakeException.Kind.UNTRUSTED_SERVER) {
      owner.onFailure(new Failure(Cause.UNTRUSTED_SERVER, message));
    } else if (first) {
      Cause cause =
          switch (kind) {
            case REFUSED -> Cause.LIMIT_REACHED;
            case INCOMPATIBLE -> Cause.PROTOCOL_ERROR;
            default -> Cause.UNREACHABLE;
          };
      owner.onFailure(new Failure(cause, message));
    } else {
      hangUp();
      scheduleRedial();
    }
  }

  void onLost(String detail) {
    hangUp();
    owner.onDisconnected();
    events.post(EventKind.DISCONNECTED, Cause.CONNECTION_LOST, "", null, detail);
    giveUpAt = Reactor.now() + config.reconnectTimeout().toNanos();
    boolean brief = Reactor.now() - connectedAt < BRIEF_CONNECTION;
    firstRetry = brief ? Math.min(LONGEST_FIRST_RETRY, 2 * firstRetry) : FIRST_RETRY;
    retryDelay = firstRetry;
    scheduleRedial();
  }

  private void scheduleRedial() {
    if (Reactor.now() >= giveUpAt) {
      owner.onFailure(
          new Failure(
              Cause.CONNECTION_LOST,
              "lost the connection to "
                  + Names.of(server)
                  + ", and it did not come back in "
                  + config.reconnectTimeout().toSeconds()
                  + " s"));
      return;
    }
    // The jitter keeps a crowd that lost its server together from coming back together.
    redialAt = Reactor.now() + ThreadLocalRandom.current().nextLong(retryDelay / 2, retryDelay);
    retryDelay = Math.min(LONGEST_RETRY, 2 * retryDelay);
    redial.soon();
  }

  private long redial(long now) {
    if (now >= redialAt) {
      redialAt = Time.NEVER;
      callbacks.execute(
          () -> {
            try {
              addresses = resolve(config);
            } catch (Failure e) {
              // The name may be as unreachable as the server. Its last addresses are the best
              // guess.
            }
            reactor.execute(() -> dial(reconnectHandshakeTimeout()));
          });
    }
    return redialAt;
  }

  private Duration reconnectHandshakeTimeout() {
    long left = Math.max(LONGEST_RETRY, giveUpAt - Reactor.now());
    return Duration.ofNanos(Math.min(config.connectTimeout().toNanos(), left));
  }

  private long keepAlive(long now) {
    Connection current = connection;
    if (current == null || dial == null) {
      return Time.NEVER;
    }
    if (now >= giveUpAt) {
      giveUpAt = Time.NEVER;
      owner.onPatienceOver();
    }

    long next = dial.keepAlive(current, owner.hearsMulticast(now), now);
    if (next == Time.NEVER) {
      current.close(FramePath.RECONNECTING, "no answer to pings");
      onLost("the sender does not answer");
    }
    return next;
  }

  private void hangUp() {
    connection = null;
    if (attempts != null) {
      attempts.cancel();
    }
    if (dial != null) {
      dial.close();
      dial = null;
    }
  }

  void stop(Failure failure) {
    stopped = true;
    keepAlive.stop();
    redial.stop();
    if (connection != null) {
      connection.close(FramePath.DONE, "");
    }
    hangUp();
    firstConnection.completeExceptionally(failure);
  }
}
