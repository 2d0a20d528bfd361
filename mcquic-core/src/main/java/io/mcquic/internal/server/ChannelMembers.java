package io.mcquic.internal.server;

import io.mcquic.internal.channel.source.Source;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.runtime.PeerIdentity;
import io.mcquic.internal.runtime.Reactor;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.Features;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.SubscribeFrame;
import io.mcquic.internal.wire.WireException;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Joins a channel's source to its members' connections. The server's loop calls this, and borrows
 * the channel for it.
 */
final class ChannelMembers {
  private static final String REMOVED = "the sender removed this receiver";

  private record Arrival(ServerSubscription subscription, ServerPeer peer, PeerIdentity identity) {}

  private final Publisher publisher;
  private final Reactor server;
  private final ChannelLock lock;
  private final Source source;
  private final Confirmations confirmations;
  private final Runnable poll;
  private final int maxPeers;
  private final Map<Long, ServerMember> members = new LinkedHashMap<>();
  private @Nullable Arrival arriving;

  ChannelMembers(
      Publisher publisher,
      Reactor server,
      ChannelLock lock,
      Source source,
      Confirmations confirmations,
      Runnable poll,
      int maxPeers) {
    this.publisher = publisher;
    this.server = server;
    this.lock = lock;
    this.source = source;
    this.confirmations = confirmations;
    this.poll = poll;
    this.maxPeers = maxPeers;
  }

  /** For whoever holds the channel. */
  Collection<ServerMember> all() {
    return members.values();
  }

  @Nullable ServerMember of(@Nullable MemberState state) {
    return state == null ? null : members.get(state.id());
  }

  /** Adds a receiver that has passed admission, and returns false if it is refused all the same. */
  boolean admit(
      SubscribeFrame request,
      ServerSubscription subscription,
      PeerIdentity identity,
      ServerPeer.Registry peers) {
    lock.borrow();
    ServerConnection connection = subscription.owner();
    ServerMember resumed = of(source.resumedBy(request));
    ServerPeer own =
        !identity.name().isEmpty()
            ? peers.named(identity.name())
            : connection.anonymous(resumed != null ? resumed::serverPeer : peers::anonymous);
    ServerPeer peer = resumed != null ? resumed.serverPeer() : own;
    String full = peer.lackOfRoom(connection);
    full = full != null ? full : source.lackOfRoom(request, peer.budget, maxPeers);
    if (publisher.isClosed() && publisher.isReturning()) {
      // The connection is about to close, and the receiver will ask the next run.
      subscription.end();
    } else if (publisher.isClosed()) {
      subscription.refuse(
          Cause.UNKNOWN_CHANNEL, "the channel '" + publisher.link().channel() + "' has ended");
    } else if (source.wasRemoved(request)) {
      subscription.refuse(Cause.REMOVED, REMOVED);
    } else if (full != null) {
      subscription.refuse(Cause.LIMIT_REACHED, full);
    } else {
      connection.belongTo(peer);
      subscription.enter(lock);
      arriving = new Arrival(subscription, peer, identity);
      MemberState state = source.admit(request, subscription, peer.budget, Reactor.now());
      arriving = null;
      if (request.features().has(Features.FORWARDER)) {
        new ServerMember(publisher, state, peer, connection.address())
            .attach(subscription, identity);
      }
      poll.run();
    }
    return !subscription.hasEnded();
  }

  /** Runs before the admission's event is posted, whose listener may use the member at once. */
  void onArrival(MemberState state) {
    Arrival arrival = Objects.requireNonNull(arriving);
    ServerConnection connection = arrival.subscription().owner();
    ServerMember member =
        members.computeIfAbsent(
            state.id(),
            id -> new ServerMember(publisher, state, arrival.peer(), connection.address()));
    confirmations.onArrival(member);
    member.attach(arrival.subscription(), arrival.identity());
    connection.onAdmitted(member);
  }

  /** On either loop. */
  void onDeparture(ServerMember member, Cause cause) {
    members.remove(member.id());
    member.depart(cause);
    lock.onServer(member::detach);
    confirmations.onDeparture(member);
  }

  /**
   * From any thread: removes a member's peer. Whatever is sent after this returns is unreadable to
   * it.
   */
  void remove(ServerMember member) {
    server.run(
        () -> {
          lock.borrow();
          ServerPeer peer = member.serverPeer();
          List.copyOf(peer.connections)
              .forEach(connection -> connection.onRemoved(member.channel(), peer));
          if (!publisher.isClosed()) {
            source.removePeer(peer.budget, REMOVED, Reactor.now());
            poll.run();
          }
        });
  }

  void onFrame(ServerMember member, Frame frame) throws WireException {
    lock.borrow();
    source.onFrame(member.state, frame, Reactor.now());
    if (member.state.departure() != Cause.NONE) {
      lock.onServer(member::detach);
    }
    poll.run();
  }

  void onDisconnect(ServerMember member, boolean forGood, String detail) {
    lock.borrow();
    if (forGood) {
      source.dismiss(member.state, Cause.UNSUBSCRIBED, detail, Reactor.now());
    } else {
      source.onDisconnect(member.state, detail, Reactor.now());
    }
    poll.run();
  }

  /** The frame's bytes are valid to the end of the loop's task. */
  @Nullable Frame pull(ServerMember member, int maxBytes) {
    lock.borrow();
    return member.state.isConnected() ? source.pull(member.state, maxBytes, Reactor.now()) : null;
  }
}
