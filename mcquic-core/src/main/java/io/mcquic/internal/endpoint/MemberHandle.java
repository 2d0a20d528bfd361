package io.mcquic.internal.endpoint;

import io.mcquic.internal.channel.source.MemberState;
import io.mcquic.internal.wire.Cause;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** A member of a channel, for use from any thread. */
public final class MemberHandle {
  private final Publisher publisher;
  final MemberState state;
  private volatile InetSocketAddress address;
  private volatile Cause departure = Cause.NONE;

  /** Its place on the current connection, while it is a member. */
  private @Nullable Seat seat;

  /** Weak, since a handle may be kept long after its connection has ended. */
  private volatile WeakReference<ServerConnection> connection = new WeakReference<>(null);

  MemberHandle(Publisher publisher, MemberState state, InetSocketAddress address) {
    this.publisher = publisher;
    this.state = state;
    this.address = address;
  }

  public long id() {
    return state.id();
  }

  public Publisher publisher() {
    return publisher;
  }

  public String channel() {
    return publisher.link().channel();
  }

  public InetSocketAddress address() {
    return address;
  }

  public Cause departure() {
    return departure;
  }

  public PeerStream openStream() throws IOException {
    ServerConnection current = connection.get();
    if (current == null) {
      throw PeerStream.disconnected();
    }
    return current.openStream();
  }

  /** Takes away its right to open streams. */
  void revoke() {
    ServerConnection current = connection.get();
    if (current != null) {
      current.onRemoved(this);
    }
  }

  void sit(Seat newSeat) {
    standUp();
    seat = newSeat;
    connection = new WeakReference<>(newSeat.owner());
    address = newSeat.owner().address();
  }

  void depart(Cause cause) {
    departure = cause;
    standUp();
  }

  private void standUp() {
    if (seat != null) {
      seat.vacate();
      seat = null;
    }
  }

  @Override
  public String toString() {
    return "member " + id() + " at " + Names.of(address);
  }
}
