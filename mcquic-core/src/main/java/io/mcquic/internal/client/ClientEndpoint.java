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
import io.mcquic.internal.runtime.Names;
import io.mcquic.internal.runtime.PeerStream;
import io.mcquic.internal.runtime.Reactor;
import io.mcquic.internal.runtime.Recipient;
import io.mcquic.internal.runtime.Watchers;
import io.mcquic.internal.unicast.CloseReason;
import io.mcquic.internal.unicast.Connection;
import io.mcquic.internal.unicast.ConnectionHandler;
import io.mcquic.internal.unicast.Stream;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.PeerText;
import io.mcquic.internal.wire.WireException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A client: its subscriptions and streams, on whichever connection its {@link Connector} has. */
public final class ClientEndpoint {
  private static final long INBOX_BYTES = 4 << 20;

  private final ClientConfig config;
  private final Reactor reactor;
  private final Callbacks callbacks;
  private final EventDispatcher events;

  private final Subscriber.Host host;
  private final CopyRouter copies = new CopyRouter();
  private final Watchers watchers = new Watchers();
  private final Connector connector;
  private final Map<Long, Subscriber> subscribers = new ConcurrentHashMap<>();
  private final Semaphore handlers = new Semaphore(PeerStream.MAX_HANDLERS);
  private long nextSubscription;
  private volatile @Nullable Failure finalFailure;

  private ClientEndpoint(ClientConfig config) throws IOException {
    this.config = config;
    EndpointConfig endpoint = config.endpoint();
    List<InetSocketAddress> addresses = Connector.resolve(config);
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
              watchers.tell(callbacks);
            },
            this::enrol);
    connector =
        new Connector(config, addresses, reactor, callbacks, events, copies, new Connected());
  }

  /** Connects, waiting for the handshake. */
  public static ClientEndpoint connect(ClientConfig config) throws IOException {
    ClientEndpoint client = new ClientEndpoint(config);
    try {
      client.connector.connect();
      return client;
    } catch (IOException | RuntimeException e) {
      client.close();
      throw e;
    }
  }

  public InetSocketAddress serverAddress() {
    return connector.server();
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
            Cause.UNREACHABLE,
            Names.of(connector.server()) + " did not answer the subscription in time");
      }
      Futures.await(subscriber.admitted());
      watchers.tell(callbacks);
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
    return watchers.add(task);
  }

  public PeerStream openStream() throws IOException {
    Failure failure = finalFailure;
    if (failure != null) {
      throw failure;
    }
    return PeerStream.open(connector.connection(), List.of(), callbacks);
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
    Connection current = connector.connection();
    if (current != null) {
      subscriber.connect(new FramePath(current, id));
    }
  }

  private void fail(Failure failure) {
    if (finalFailure != null) {
      return;
    }
    finalFailure = failure;

    for (Subscriber subscriber : subscribers.values()) {
      subscriber.onDisconnect();
      subscriber.abandon(failure.reason(), String.valueOf(failure.getMessage()));
    }
    connector.stop(failure);
  }

  private final class Connected implements Connector.Owner {
    @Override
    public ConnectionHandler handlerFor(Connection connection) {
      return new Handler(connection);
    }

    @Override
    public void onConnected(Connection connection) {
      subscribers.forEach((id, subscriber) -> subscriber.connect(new FramePath(connection, id)));
    }

    @Override
    public void onDisconnected() {
      subscribers.values().forEach(Subscriber::onDisconnect);
    }

    @Override
    public void onPatienceOver() {
      subscribers.values().forEach(Subscriber::stopWaiting);
    }

    @Override
    public boolean hearsMulticast(long now) {
      return subscribers.values().stream()
          .anyMatch(subscriber -> now - subscriber.heardAt() < Time.SECOND);
    }

    @Override
    public void onFailure(Failure failure) {
      fail(failure);
    }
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
            if (!own.equals(connector.connection())) {
              return;
            }
            String text = PeerText.printable(reason.text());
            String message = "the sender closed the connection: " + text;
            if (reason.byPeer() && reason.applicationCode() == FramePath.DONE) {
              fail(new Failure(Cause.SENDER_CLOSED, message));
            } else if (reason.byPeer() && reason.applicationCode() == FramePath.VIOLATION) {
              fail(new Failure(Cause.PROTOCOL_ERROR, message));
            } else {
              connector.onLost(text);
            }
          });
    }
  }

  private final class Sockets implements ClientSockets {
    @Override
    public NetworkInterface interfaceFor(InetAddress source) throws IOException {
      NetworkInterface chosen = config.endpoint().chosenInterface();
      return chosen != null
          ? chosen
          : Interfaces.leadingTo(source, connector.server().getAddress());
    }

    @Override
    public InetSocketAddress serverAddress() {
      return connector.server();
    }

    @Override
    public @Nullable UdpSocket connectionSocket() {
      return connector.socket();
    }

    @Override
    public void offerCopiesTo(Subscriber subscriber) {
      copies.add(subscriber);
    }
  }
}
