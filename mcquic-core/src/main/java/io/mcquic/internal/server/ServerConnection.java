package io.mcquic.internal.server;

import io.mcquic.internal.channel.RangeSet;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.runtime.FramePath;
import io.mcquic.internal.runtime.PeerStream;
import io.mcquic.internal.runtime.Reactor;
import io.mcquic.internal.unicast.CloseReason;
import io.mcquic.internal.unicast.Connection;
import io.mcquic.internal.unicast.ConnectionHandler;
import io.mcquic.internal.unicast.Stream;
import io.mcquic.internal.wire.CloseFrame;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.PeerText;
import io.mcquic.internal.wire.SubscribeFrame;
import io.mcquic.internal.wire.WireException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A server's end of one connection: its subscriptions and its streams. */
final class ServerConnection implements ConnectionHandler {

  /** Guessing tokens takes a new handshake after this many refusals in a row. */
  private static final int MAX_REFUSALS = 32;

  /** So many requests may wait for their channels to be opened. */
  private static final int MAX_HELD_REQUESTS = 64;

  private final ServerEndpoint server;
  private final Connection connection;

  private final long openedAt = Reactor.now();
  private final Map<Long, ServerSubscription> subscriptions = new HashMap<>();
  private final Map<Long, SubscribeFrame> heldRequests = new HashMap<>();

  /** A frame may arrive twice, and must not subscribe again. */
  private final RangeSet usedIds = new RangeSet();

  private final Set<Route> wantingPull = new LinkedHashSet<>();

  /** The latest membership in each channel. They entitle the peer to open streams. */
  private final Map<String, ServerMember> admitted = new ConcurrentHashMap<>();

  private final List<Stream> heldStreams = new ArrayList<>();
  private final AdmissionControl.Line line = new AdmissionControl.Line();

  /** Each channel may know it as another peer. The first pays for its streams. */
  private final List<ServerPeer> peers = new ArrayList<>(1);

  private @Nullable ServerPeer anonymous;
  private @Nullable PlainSubscription plain;
  private int undecided;
  private int refusals;

  ServerConnection(ServerEndpoint server, Connection connection) {
    this.server = server;
    this.connection = connection;
  }

  InetSocketAddress address() {
    return connection.remoteAddress();
  }

  AdmissionControl.Line line() {
    return line;
  }

  Connection connection() {
    return connection;
  }

  int admittedSubscriptions() {
    return Math.max(
        0, subscriptions.size() + (plain == null ? 0 : 1) - undecided - heldRequests.size());
  }

  /**
   * Returns the peer that it is where admission names none: that of a membership which it resumes,
   * or a new one.
   */
  ServerPeer anonymous(Supplier<ServerPeer> first) {
    if (anonymous == null) {
      anonymous = first.get();
    }
    return anonymous;
  }

  void belongTo(ServerPeer peer) {
    if (peer.connections.add(this)) {
      peers.add(peer);
    }
    server.onAdmitted(this);
  }

  long openedAt() {
    return openedAt;
  }

  /** Returns whether the peer comes back by itself, as a plain client does not. */
  boolean reconnects() {
    return connection.multicastNegotiated();
  }

  /** Off the loop; all else runs on it. */
  PeerStream openStream() throws IOException {
    return PeerStream.open(connection, List.copyOf(admitted.values()), server.callbacks());
  }

  void close(long code, String reason) {
    connection.close(code, reason);
  }

  void onAdmitted(ServerMember member) {
    // A membership keeps its channel's buffers alive, and a connection may outlast many channels.
    admitted.put(member.channel(), member);
    admitted.values().removeIf(earlier -> earlier.publisher().isClosed());
  }

  /** Takes away what a removed peer's membership in a channel has entitled it to. */
  void onRemoved(String channel, ServerPeer peer) {
    ServerMember entitling = admitted.get(channel);
    if (entitling == null || !entitling.serverPeer().equals(peer)) {
      return;
    }
    admitted.remove(channel);
    for (ServerSubscription subscription : subscriptions.values()) {
      ServerMember other = subscription.member();
      if (other != null && other.channel().equals(channel) && !other.serverPeer().equals(peer)) {
        admitted.put(channel, other);
      }
    }
    if (admitted.isEmpty()) {
      // Its open streams end with the connection, once MC_CLOSE has had time to arrive.
      server.later(
          Time.SECOND,
          () -> {
            if (admitted.isEmpty()) {
              close(FramePath.DONE, "this receiver was removed");
            }
          });
    }
  }

  /** Counts a request whose answer is open. Streams wait for it, since it may admit the peer. */
  void onUndecided() {
    undecided++;
  }

  void onDecided(boolean accepted) {
    refusals = accepted ? 0 : refusals + 1;
    if (refusals > MAX_REFUSALS) {
      close(FramePath.VIOLATION, "too many refused subscriptions");
    }
    if (--undecided == 0 || accepted) {
      List<Stream> held = List.copyOf(heldStreams);
      heldStreams.clear();
      held.forEach(this::dispatch);
    }
  }

  @Override
  public void onFrame(int type, ByteBuffer body) {
    try {
      FramePath.Addressed addressed = FramePath.decode(type, body);
      if (addressed == null) {
        return;
      }
      long id = addressed.subscription();
      ServerSubscription subscription = subscriptions.get(id);
      if (!(addressed.frame() instanceof SubscribeFrame request)) {
        if (subscription != null) {
          subscription.onFrame(addressed.frame());
        } else if (addressed.frame() instanceof CloseFrame) {
          markUsed(id);
        }
      } else if (!usedIds.contains(id)) {
        markUsed(id);
        subscribe(id, request);
      }
    } catch (WireException e) {
      onViolation(String.valueOf(e.getMessage()));
    }
  }

  void onViolation(String what) {
    server.onViolation();
    close(FramePath.VIOLATION, what);
  }

  private void markUsed(long id) throws WireException {
    usedIds.add(id, id + 1);
    if (usedIds.rangeCount() > ServerPeer.MAX_SUBSCRIPTIONS) {
      throw new WireException("subscription ids are scattered");
    }
  }

  private void subscribe(long id, SubscribeFrame request) {
    ServerSubscription subscription = new ServerSubscription(this, new Route(id));
    subscriptions.put(id, subscription);
    if (request.waits()
        && server.mayYetOpen(request.channel())
        && heldRequests.size() < MAX_HELD_REQUESTS) {
      heldRequests.put(id, request);
    } else {
      decide(request, subscription);
    }
  }

  void onChannelOpened(String name) {
    Map.copyOf(heldRequests)
        .forEach(
            (id, request) -> {
              ServerSubscription subscription = subscriptions.get(id);
              if (subscription != null && request.channel().equals(name)) {
                heldRequests.remove(id);
                decide(request, subscription);
              }
            });
  }

  private void decide(SubscribeFrame request, ServerSubscription subscription) {
    onUndecided();
    server
        .admission()
        .decide(request, subscription, subscriptions.size() > ServerPeer.MAX_SUBSCRIPTIONS);
  }

  @Override
  public byte @Nullable [] pull(int maxBytes) {
    while (!wantingPull.isEmpty()) {
      Route route = wantingPull.iterator().next();
      ServerSubscription subscription = subscriptions.get(route.id);
      Frame frame = subscription == null ? null : subscription.pull(maxBytes);
      if (frame == null || wantingPull.size() > 1) {
        wantingPull.remove(route);
      }
      if (frame != null) {
        wantingPull.add(route);
        return route.encode(frame);
      }
    }
    return null;
  }

  @Override
  public void onStream(Stream stream) {
    if (!stream.bidirectional() && !connection.multicastNegotiated() && plain == null) {
      plain = server.servePlain(this, connection);
      plain.start(stream);
    } else if (admitted.isEmpty()
        && undecided > 0
        && heldStreams.size() < PeerStream.MAX_HANDLERS) {
      heldStreams.add(stream);
    } else {
      dispatch(stream);
    }
  }

  private void dispatch(Stream stream) {
    server.dispatch(
        new PeerStream(stream, address(), List.copyOf(admitted.values()), server.callbacks()),
        peers.isEmpty() ? new Semaphore(1) : peers.get(0).handlers);
  }

  /** Deferred, since a source that was sending may be further up the stack. */
  @Override
  public void onClosed(CloseReason reason) {
    server.later(
        0,
        () -> {
          boolean mayResume =
              reconnects()
                  && reason.applicationCode() != FramePath.DONE
                  && reason.applicationCode() != FramePath.VIOLATION;
          String detail =
              reason.text().isEmpty()
                  ? "it closed its connection"
                  : PeerText.printable(reason.text());
          List.copyOf(subscriptions.values())
              .forEach(subscription -> subscription.onClosed(!mayResume, detail));
          if (plain != null) {
            plain.onClosed(detail);
          }
          peers.forEach(peer -> peer.connections.remove(this));
          server.onClosed(this);
        });
  }

  private final class Route extends FramePath implements ServerSubscription.Route {
    private final long id;

    Route(long id) {
      super(connection, id);
      this.id = id;
    }

    @Override
    public void requestPull() {
      if (wantingPull.add(this)) {
        super.requestPull();
      }
    }

    @Override
    public void onEnded() {
      subscriptions.remove(id);
      heldRequests.remove(id);
      wantingPull.remove(this);
    }
  }
}
