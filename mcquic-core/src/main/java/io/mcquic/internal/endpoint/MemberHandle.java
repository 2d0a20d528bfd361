package io.mcquic.internal.endpoint;

import io.mcquic.internal.channel.source.MemberState;
import io.mcquic.internal.wire.Cause;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A member of a channel, for use from any thread. */
public final class MemberHandle {
  private final Publisher publisher;
  final MemberState state;
  private volatile InetSocketAddress address;
  private volatile Cause departure = Cause.NONE;

  /** Its place on the current connection. */
  volatile @Nullable Seat seat;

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

  public InetSocketAddress address() {
    return address;
  }

  public Cause departure() {
    return departure;
  }

  public CompletableFuture<PeerStream> openStream() {
    Seat current = seat;
    return current == null ? PeerStream.open(null, List.of()) : current.owner().openStream();
  }

  void sit(Seat newSeat) {
    Seat old = seat;
    if (old != null) {
      old.vacate();
    }
    seat = newSeat;
    address = newSeat.owner().address();
  }

  void depart(Cause cause) {
    departure = cause;
    Seat current = seat;
    if (current != null) {
      current.vacate();
    }
  }

  @Override
  public String toString() {
    return "member " + id() + " at " + Names.of(address);
  }
}
