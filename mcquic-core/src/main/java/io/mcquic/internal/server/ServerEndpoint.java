package io.mcquic.internal.server;

import io.mcquic.auth.AuthMethod;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.net.Interfaces;
import io.mcquic.internal.net.ListeningSockets;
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
import io.mcquic.internal.runtime.Names;
import io.mcquic.internal.runtime.PeerStream;
import io.mcquic.internal.runtime.Reactor;
import io.mcquic.internal.runtime.SocketSink;
import io.mcquic.internal.runtime.Watchers;
import io.mcquic.internal.unicast.Connection;
import io.mcquic.internal.unicast.ConnectionHandler;
import io.mcquic.internal.unicast.ServerSettings;
import io.mcquic.internal.unicast.UnicastServer;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.Secret;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.Inet4Address;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** A server: one event loop with the unicast socket, the connections and the channels. */
public final class ServerEndpoint {
  /** When connections run short, one that has not been admitted in this time gives way. */
  private static final long STRANGER_GRACE = 5 * Time.SECOND;

  private static final int MAX_ENDED_NAMES = 1024;

  /** Closing gives plain QUIC clients this long to read the end and leave. */
  private static final long PLAIN_FAREWELL = 2 * Time.SECOND;

  private final ServerConfig config;
  private final InetAddress ownAddress;
  private final NetworkInterface firstInterface;
  private final Reactor reactor;
  private final ChannelLoops loops;
  private final Callbacks callbacks;
  private final EventDispatcher events;
  private final AdmissionControl admission;
  private final Map<ServerConnection, CompletableFuture<Boolean>> plainDepartures =
      new ConcurrentHashMap<>();
  private final Map<String, Publisher> channels = new ConcurrentHashMap<>();
  private final Set<ServerConnection> connections = new HashSet<>();
  private final Set<ServerConnection> strangers = new LinkedHashSet<>();

  /** The channels that have ended last. Nobody waits for those to be opened. */
  private final Set<String> ended = new LinkedHashSet<>();

  private final Watchers watchers = new Watchers();
  private final ListeningSockets sockets;
  private final UnicastServer unicast;
  private final InetSocketAddress address;
  private long violations;
  private final AtomicLong refusedStreams = new AtomicLong();
  private boolean closing;

  /** Runs on the loop. */
  private ServerEndpoint(ServerConfig config, Reactor reactor) throws IOException {
    this.config = config;
    this.reactor = reactor;
    loops = new ChannelLoops(reactor, config.threads(), config.endpoint().portableSockets());
    EndpointConfig endpoint = config.endpoint();
    NetworkInterface chosen = endpoint.chosenInterface();
    callbacks = new Callbacks(endpoint.executor());
    events = new EventDispatcher(endpoint, callbacks);
    admission = new AdmissionControl(reactor, callbacks, channels, config.admission());

    sockets =
        new ListeningSockets(
            reactor.loop(),
            config.listen(),
            endpoint.socketBufferBytes(),
            this::receive,
            e -> events.postError("", e));
    try {
      InetAddress listen = config.listen().getAddress();
      address = new InetSocketAddress(listen, sockets.port());
      ownAddress =
          !listen.isAnyLocalAddress()
              ? listen
              : chosen != null ? anyAddressOf(chosen) : Interfaces.defaultAddress();
      firstInterface = chosen != null ? chosen : Interfaces.carrying(ownAddress);
      ServerSettings settings =
          new ServerSettings(
              config.key(),
              config.chain(),
              config.maxConnections(),
              config.maxHandshakes(),
              endpoint.idleTimeout(),
              endpoint.keyLog());
      unicast =
          new UnicastServer(
              settings,
              ownAddress.getHostAddress() + " " + address.getPort(),
              reactor.loop().executor(),
              this::accept);
    } catch (IOException | RuntimeException e) {
      sockets.close();
      throw e;
    }
  }

  public static ServerEndpoint start(ServerConfig config) throws IOException {
    Reactor reactor = new Reactor(Loop.dedicated("server", config.endpoint().portableSockets()));
    try {
      return reactor.call(() -> new ServerEndpoint(config, reactor));
    } catch (IOException | RuntimeException e) {
      reactor.close(() -> {});
      throw e;
    }
  }

  private static InetAddress anyAddressOf(NetworkInterface nif) throws IOException {
    return Interfaces.addressOf(nif, nif.inetAddresses().noneMatch(Inet4Address.class::isInstance));
  }

  /** An interface may have been made anew. While it is away, channels open on what it was. */
  private NetworkInterface currentInterface() throws IOException {
    NetworkInterface current = NetworkInterface.getByName(firstInterface.getName());
    return current != null ? current : firstInterface;
  }

  public InetSocketAddress address() {
    return address;
  }

  public Publisher open(String name, ChannelConfig channel) throws IOException {
    InetSocketAddress group = channel.group();
    boolean ipv6 = (group != null ? group.getAddress() : ownAddress) instanceof Inet6Address;
    NetworkInterface nif = currentInterface();
    boolean ownFits = ipv6 == ownAddress instanceof Inet6Address && Interfaces.has(nif, ownAddress);
    SourceSettings settings =
        channel.toSourceSettings(
            ownFits ? ownAddress : Interfaces.addressOf(nif, ipv6),
            nif,
            address.getPort(),
            config.endpoint().workers());
    Secret token =
        channel.token() != null
            ? channel.token()
            : config.token() != null ? config.token() : Names.randomToken();
    String host =
        config.linkHost() != null ? config.linkHost() : Interfaces.textForOthers(ownAddress);
    Link link =
        new Link(
            host, address.getPort(), name, config.pin(), token, channel.auth() == AuthMethod.NONE);
    Reactor loop = loops.take();
    Publisher.Host home =
        new Publisher.Host(
            reactor,
            loop,
            callbacks,
            events,
            config.endpoint().socketBufferBytes(),
            closed -> {
              loops.giveBack(loop);
              onChannelClosed(closed);
            });
    Publisher publisher =
        loop.call(
            () -> {
              requireOpen(loop.loop().inLoop());
              return new Publisher(home, link, settings, channel, nif);
            });
    try {
      return reactor.call(() -> register(publisher));
    } catch (IOException | RuntimeException e) {
      var unused = publisher.abort("it could not be opened");
      throw e;
    }
  }

  private static void requireOpen(boolean open) throws Failure {
    if (!open) {
      throw new Failure(Cause.SENDER_CLOSED, "the server is closed");
    }
  }

  /** On the loop. */
  private Publisher register(Publisher publisher) throws Failure {
    requireOpen(!closing);
    String name = publisher.link().channel();
    if (channels.putIfAbsent(name, publisher) != null) {
      throw new IllegalStateException("a channel named '" + name + "' is already open");
    }
    ended.remove(name);
    List.copyOf(connections).forEach(connection -> connection.onChannelOpened(name));
    watchers.tell(callbacks);
    return publisher;
  }

  public Runnable addListener(Consumer<EndpointEvent> listener) {
    return events.add(listener);
  }

  public List<Publisher> channels() {
    return reactor.read(() -> List.copyOf(channels.values()));
  }

  /**
   * Has a task run off the loop whenever a channel has opened or closed. Returns what ends that.
   */
  public Runnable onChannelsChanged(Runnable task) {
    return watchers.add(task);
  }

  public ServerSnapshot snapshot() {
    return reactor.read(
        () ->
            new ServerSnapshot(
                unicast.counters(),
                admission.refused(),
                refusedStreams.get(),
                violations,
                sockets.dropped(),
                events.dropped()));
  }

  /**
   * Closes all channels together, each with the linger time, and then the connections.
   *
   * @param returning whether members should wait for the next run, instead of seeing an end
   */
  public void close(Duration linger, boolean returning) {
    List<Publisher> open =
        reactor.read(
            () -> {
              closing = true;
              return List.copyOf(channels.values());
            });
    open.stream()
        .map(publisher -> publisher.close(linger, returning))
        .toList()
        .forEach(CompletableFuture::join);
    if (!linger.isZero()) {
      awaitPlainDepartures();
    }
    reactor.close(
        () -> {
          long code = returning ? FramePath.RECONNECTING : FramePath.DONE;
          String reason = returning ? Publisher.RESTARTING : "the server is closed";
          List.copyOf(connections).forEach(connection -> connection.close(code, reason));
          unicast.close();

          sockets.close();
        });
    loops.close();
    callbacks.close();
  }

  /** An interrupt is kept, and ends the wait. */
  private void awaitPlainDepartures() {
    try {
      Futures.completesWithin(
          CompletableFuture.allOf(plainDepartures.values().toArray(new CompletableFuture<?>[0])),
          PLAIN_FAREWELL);
    } catch (InterruptedIOException e) {
      // Closing goes on, only sooner.
    }
  }

  // The rest runs on the loop.

  private void receive(ByteBuffer datagram, InetSocketAddress from, UdpSocket socket) {
    unicast.receive(datagram, from, new SocketSink(socket));
  }

  private ConnectionHandler accept(Connection connection) {
    if (!strangers.isEmpty() && unicast.counters().connections() > config.maxConnections() * 0.9) {
      ServerConnection oldest = strangers.iterator().next();
      if (Reactor.now() - oldest.openedAt() > STRANGER_GRACE) {
        strangers.remove(oldest);
        oldest.close(
            FramePath.REFUSED, "the server is full, and this connection has no subscription");
      }
    }
    ServerConnection accepted = new ServerConnection(this, connection);
    connections.add(accepted);
    strangers.add(accepted);
    return accepted;
  }

  private void onChannelClosed(Publisher publisher) {
    if (!channels.remove(publisher.link().channel(), publisher)) {
      return;
    }
    watchers.tell(callbacks);
    if (!publisher.isReturning()) {
      ended.add(publisher.link().channel());
    }
    if (ended.size() > MAX_ENDED_NAMES) {
      ended.remove(ended.iterator().next());
    }
  }

  boolean mayYetOpen(String channel) {
    return !channels.containsKey(channel) && !ended.contains(channel);
  }

  Callbacks callbacks() {
    return callbacks;
  }

  AdmissionControl admission() {
    return admission;
  }

  PlainSubscription servePlain(ServerConnection owner, Connection connection) {
    plainDepartures.put(owner, new CompletableFuture<>());
    return new PlainSubscription(reactor, admission, owner, connection);
  }

  void later(long delayNanos, Runnable task) {
    reactor.execute(
        () -> {
          var unused = reactor.schedule(task, delayNanos);
        });
  }

  /** Passes a stream to the application, unless no subscription entitles the peer to it. */
  void dispatch(PeerStream stream, Semaphore handlers) {
    stream.dispatch(
        stream.members().isEmpty() ? null : config.endpoint().streams(),
        handlers,
        refusedStreams::incrementAndGet);
  }

  void onAdmitted(ServerConnection connection) {
    strangers.remove(connection);
  }

  void onViolation() {
    violations++;
  }

  void onClosed(ServerConnection connection) {
    connections.remove(connection);
    strangers.remove(connection);
    CompletableFuture<Boolean> departure = plainDepartures.remove(connection);
    if (departure != null) {
      departure.complete(true);
    }
  }
}
