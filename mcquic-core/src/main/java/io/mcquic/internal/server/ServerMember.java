package io.mcquic.internal.server;

import io.mcquic.internal.channel.source.MemberSnapshot;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.runtime.MemberHandle;
import io.mcquic.internal.runtime.Names;
import io.mcquic.internal.runtime.PeerIdentity;
import io.mcquic.internal.runtime.PeerStream;
import io.mcquic.internal.wire.Cause;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.InetSocketAddress;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A member of a channel, for use from any thread. */
final class ServerMember implements MemberHandle {
  private final Publisher publisher;
  final MemberState state;
  private volatile InetSocketAddress address;
  private final ServerPeer serverPeer;
  private volatile PeerIdentity identity = PeerIdentity.UNKNOWN;
  private volatile boolean reconnects;
  private volatile Cause departure = Cause.NONE;

  /** Its place on the current connection, while it is a member. */
  private @Nullable ServerSubscription subscription;

  /** Weak, since a handle may be kept long after its connection has ended. */
  private volatile WeakReference<ServerConnection> connection = new WeakReference<>(null);

  ServerMember(
      Publisher publisher, MemberState state, ServerPeer serverPeer, InetSocketAddress address) {
    this.serverPeer = serverPeer;
    this.publisher = publisher;
    this.state = state;
    this.address = address;
  }

  @Override
  public long id() {
    return state.id();
  }

  @Override
  public PeerIdentity peer() {
    return identity;
  }

  ServerPeer serverPeer() {
    return serverPeer;
  }

  Publisher publisher() {
    return publisher;
  }

  @Override
  public String channel() {
    return publisher.link().channel();
  }

  @Override
  public InetSocketAddress address() {
    return address;
  }

  @Override
  public Cause departure() {
    return departure;
  }

  @Override
  public MemberSnapshot snapshot() {
    return publisher.snapshot(this);
  }

  @Override
  public @Nullable Predicate<PeerStream> streamAcceptor() {
    return publisher.streamAcceptor();
  }

  @Override
  public void remove() {
    publisher.members().remove(this);
  }

  @Override
  public PeerStream openStream() throws IOException {
    ServerConnection current = connection.get();
    if (current == null) {
      throw PeerStream.disconnected();
    }
    return current.openStream();
  }

  boolean reconnects() {
    return reconnects;
  }

  void attach(ServerSubscription newSubscription, PeerIdentity learned) {
    detach();
    identity = new PeerIdentity(serverPeer.name(), learned.attributes());
    reconnects = newSubscription.owner().reconnects();
    newSubscription.take(this);
    subscription = newSubscription;
    connection = new WeakReference<>(newSubscription.owner());
    address = newSubscription.owner().address();
  }

  void depart(Cause cause) {
    departure = cause;
  }

  void detach() {
    if (subscription != null) {
      subscription.end();
      subscription = null;
    }
  }

  @Override
  public String toString() {
    return "member " + id() + " at " + Names.of(address);
  }
}
