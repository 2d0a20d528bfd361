package io.mcquic.internal.client;

import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.receiver.ReceiverSettings;
import io.mcquic.internal.net.Interfaces;
import io.mcquic.internal.net.Loop;
import io.mcquic.internal.net.UdpSocket;
import io.mcquic.internal.runtime.Callbacks;
import io.mcquic.internal.runtime.EndpointConfig;
import io.mcquic.internal.runtime.EndpointEvent;
import io.mcquic.internal.runtime.EventDispatcher;
import io.mcquic.internal.runtime.Failure;
import io.mcquic.internal.runtime.FramePath;
import io.mcquic.internal.runtime.Futures;
import io.mcquic.internal.runtime.Link;
import io.mcquic.internal.runtime.MachineDriver;
import io.mcquic.internal.runtime.Names;
import io.mcquic.internal.runtime.PeerStream;
import io.mcquic.internal.runtime.Reactor;
import io.mcquic.internal.runtime.Recipient;
import io.mcquic.internal.unicast.CloseReason;
import io.mcquic.internal.unicast.Connection;
import io.mcquic.internal.unicast.ConnectionHandler;
import io.mcquic.internal.unicast.HandshakeException;
import io.mcquic.internal.unicast.Stream;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.PeerText;
import io.mcquic.internal.wire.WireException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A client: its subscriptions, and a connection that it replaces whenever that is lost. */
public final class ClientEndpoint {
  private static final long INBOX_BYTES = 4 << 20;

  private static final long FIRST_RETRY = 100 * Time.MILLI;
  private static final long LONGEST_RETRY = Time.SECOND;

  /** Each connection that breaks this soon doubles the pause before the next. */
  private static final long BRIEF_CONNECTION = 500 * Time.MILLI;

  private static final long LONGEST_FIRST_RETRY = 5 * Time.SECOND;

  private final ClientConfig config;
  private final Reactor reactor;
  private final Callbacks callbacks;
  private final EventDispatcher events;

  private final Subscriber.Host host;
  private final CopyRouter copies = new CopyRouter();
  private final List<Runnable> onChange = new CopyOnWriteArrayList<>();
  private final MachineDriver keepAlive;
  private final MachineDriver redial;
  private final CompletableFuture<ClientEndpoint> firstConnection = new CompletableFuture<>();
  private final Map<Long, Subscriber> subscribers = new ConcurrentHashMap<>();
  private final Semaphore handlers = new Semaphore(PeerStream.MAX_HANDLERS);
  private long nextSubscription;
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
  private volatile @Nullable Failure finalFailure;

  private ClientEndpoint(ClientConfig config) throws IOException {
    this.config = config;
    EndpointConfig endpoint = config.endpoint();
    addresses = resolve(config.link());
    server = addresses.get(0);
    // A name that is wrong from the start is a mistake, not an outage.
    var unused = endpoint.chosenInterface();
    reactor = new Reactor(Loop.shared(endpoint.portableSockets()));
    callbacks = new Callbacks(endpoint.executor());
    events = new EventDispatcher(endpoint, callbacks);
    host =
        new Subscriber.Host(
            reactor,
            callbacks,
            events,
            endpoint,
            new Sockets(),
            ended -> {
              subscribers.values().remove(ended);
              onChange.forEach(callbacks::execute);
            },
            this::enrol);
    Consumer<Throwable> onFault =
        e -> fail(new Failure(Cause.PROTOCOL_ERROR, "internal error: " + e));
    keepAlive = new MachineDriver(reactor, this::keepAlive, onFault);
    redial = new MachineDriver(reactor, this::redial, onFault);
  }

  /** Connects, waiting for the handshake. */
  public static ClientEndpoint connect(ClientConfig config) throws IOException {
    ClientEndpoint client = new ClientEndpoint(config);
    try {
      client.reactor.execute(() -> client.dial(config.connectTimeout()));
      return Futures.await(client.firstConnection);
    } catch (IOException | RuntimeException e) {
      client.close();
      throw e;
    }
  }

  private List<InetSocketAddress> resolve(Link link) throws Failure {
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

  public InetSocketAddress serverAddress() {
    return server;
  }

  public Executor callbacks() {
    return callbacks;
  }

  /** Adds a listener for events, and returns what removes it. */
  public Runnable addListener(Consumer<EndpointEvent> listener) {
    return events.add(listener);
  }

  /** Posts an event for losses that the application has no other callback for. */
  public void postLoss(String channel, long first, long count) {
    events.post(
        EventKind.MESSAGES_LOST,
        Cause.MESSAGE_LOST,
        channel,
        null,
        count + " from number " + first);
  }

  /** Subscribes, waiting for the server's answer. */
  public Subscriber subscribe(ReceiverSettings settings, PathOptions options, Recipient recipient)
      throws IOException {
    Subscriber subscriber =
        reactor.call(
            () -> {
              if (finalFailure != null) {
                throw finalFailure;
              }
              Subscriber added = new Subscriber(host, settings, INBOX_BYTES, options, recipient);
              enrol(added);
              return added;
            });
    try {
      if (!Futures.completesWithin(subscriber.admitted(), config.connectTimeout().toNanos())) {
        throw new Failure(
            Cause.UNREACHABLE, Names.of(server) + " did not answer the subscription in time");
      }
      Futures.await(subscriber.admitted());
      onChange.forEach(callbacks::execute);
      return subscriber;
    } catch (IOException e) {
      subscriber.close();
      throw e;
    }
  }

  /** Returns the subscribers that have been admitted, and are not done. */
  public List<Subscriber> subscribers() {
    return subscribers.values().stream()
        .distinct()
        .filter(each -> each.admitted().isDone() && !each.admitted().isCompletedExceptionally())
        .toList();
  }

  /** Has a task run off the loop whenever those have changed. Returns what ends that. */
  public Runnable onSubscribersChanged(Runnable task) {
    onChange.add(task);
    return () -> onChange.remove(task);
  }

  public PeerStream openStream() throws IOException {
    Failure failure = finalFailure;
    if (failure != null) {
      throw failure;
    }
    return PeerStream.open(connection, List.of(), callbacks);
  }

  public void close() {
    subscribers.values().forEach(Subscriber::close);
    reactor.close(() -> fail(new Failure(Cause.UNSUBSCRIBED, "the client is closed")));
    callbacks.close();
  }

  // The rest runs on the loop.

  /** Gives a subscriber a new id, in place of any that it has. */
  private void enrol(Subscriber subscriber) {
    if (subscriber.hasEnded()) {
      return;
    }
    long id = nextSubscription++;
    // Put in first, since closing looks through them from another thread.
    subscribers.put(id, subscriber);
    subscribers
        .entrySet()
        .removeIf(entry -> entry.getKey() != id && entry.getValue().equals(subscriber));
    Connection current = connection;
    if (current != null) {
      subscriber.connect(new FramePath(current, id));
    }
  }

  private void dial(Duration timeout) {
    if (finalFailure != null) {
      return;
    }
    attempts =
        new HappyEyeballs(
            reactor,
            addresses,
            timeout,
            (address, left) ->
                new ClientConnection(reactor, config, address, left, events, copies, Handler::new),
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
      fail(
          new Failure(
              Cause.PROTOCOL_ERROR,
              Names.of(server) + " speaks QUIC, but not version 1 of MCQUIC"));
    } else {
      connection = connected;
      connectedAt = Reactor.now();
      giveUpAt = Math.max(giveUpAt, Reactor.now() + config.connectTimeout().toNanos());
      subscribers.forEach((id, subscriber) -> subscriber.connect(new FramePath(connected, id)));
      keepAlive.soon();
      if (!firstConnection.complete(this)) {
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
      fail(new Failure(Cause.SENDER_RESTARTED, detail));
    } else if (kind == HandshakeException.Kind.UNTRUSTED_SERVER) {
      fail(new Failure(Cause.UNTRUSTED_SERVER, message));
    } else if (first) {
      Cause cause =
          switch (kind) {
            case REFUSED -> Cause.LIMIT_REACHED;
            case INCOMPATIBLE -> Cause.PROTOCOL_ERROR;
            default -> Cause.UNREACHABLE;
          };
      fail(new Failure(cause, message));
    } else {
      hangUp();
      scheduleRedial();
    }
  }

  private void onLost(String detail) {
    hangUp();
    subscribers.values().forEach(Subscriber::onDisconnect);
    events.post(EventKind.DISCONNECTED, Cause.CONNECTION_LOST, "", null, detail);
    giveUpAt = Reactor.now() + config.reconnectTimeout().toNanos();
    boolean brief = Reactor.now() - connectedAt < BRIEF_CONNECTION;
    firstRetry = brief ? Math.min(LONGEST_FIRST_RETRY, 2 * firstRetry) : FIRST_RETRY;
    retryDelay = firstRetry;
    scheduleRedial();
  }

  private void scheduleRedial() {
    if (Reactor.now() >= giveUpAt) {
      fail(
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
              addresses = resolve(config.link());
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
      subscribers.values().forEach(Subscriber::stopWaiting);
    }
    boolean hearsMulticast =
        subscribers.values().stream()
            .anyMatch(subscriber -> now - subscriber.heardAt() < Time.SECOND);
    long next = dial.keepAlive(current, hearsMulticast, now);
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

  private void fail(Failure failure) {
    if (finalFailure != null) {
      return;
    }
    finalFailure = failure;
    keepAlive.stop();
    redial.stop();
    for (Subscriber subscriber : subscribers.values()) {
      subscriber.onDisconnect();
      subscriber.abandon(failure.reason(), String.valueOf(failure.getMessage()));
    }
    if (connection != null) {
      connection.close(FramePath.DONE, "");
    }
    hangUp();
    firstConnection.completeExceptionally(failure);
  }

  private final class Handler implements ConnectionHandler {
    private final Connection own;

    Handler(Connection own) {
      this.own = own;
    }

    @Override
    public void onFrame(int type, ByteBuffer body) {
      try {
        FramePath.Addressed addressed = FramePath.decode(type, body);
        if (addressed == null) {
          return;
        }
        Subscriber subscriber = subscribers.get(addressed.subscription());
        if (subscriber != null) {
          subscriber.onFrame(addressed.frame());
        }
      } catch (WireException e) {
        reactor.execute(
            () ->
                fail(
                    new Failure(
                        Cause.PROTOCOL_ERROR, "the sender broke the protocol: " + e.getMessage())));
      }
    }

    @Override
    public byte @Nullable [] pull(int maxBytes) {
      return null;
    }

    @Override
    public void onStream(Stream stream) {
      new PeerStream(stream, own.remoteAddress(), List.of(), callbacks)
          .dispatch(config.endpoint().streams(), handlers, () -> {});
    }

    /** Deferred, since a state machine that was sending may be further up the stack. */
    @Override
    public void onClosed(CloseReason reason) {
      reactor.execute(
          () -> {
            if (!own.equals(connection)) {
              return;
            }
            String text = PeerText.printable(reason.text());
            String message = "the sender closed the connection: " + text;
            if (reason.byPeer() && reason.applicationCode() == FramePath.DONE) {
              fail(new Failure(Cause.SENDER_CLOSED, message));
            } else if (reason.byPeer() && reason.applicationCode() == FramePath.VIOLATION) {
              fail(new Failure(Cause.PROTOCOL_ERROR, message));
            } else {
              onLost(text);
            }
          });
    }
  }

  private final class Sockets implements ClientSockets {
    @Override
    public NetworkInterface interfaceFor(InetAddress source) throws IOException {
      NetworkInterface chosen = config.endpoint().chosenInterface();
      return chosen != null ? chosen : Interfaces.leadingTo(source, server.getAddress());
    }

    @Override
    public InetSocketAddress serverAddress() {
      return server;
    }

    @Override
    public @Nullable UdpSocket connectionSocket() {
      return dial == null ? null : dial.socket();
    }

    @Override
    public void offerCopiesTo(Subscriber subscriber) {
      copies.add(subscriber);
    }
  }
}
