package io.mcquic.internal.endpoint;

import io.mcquic.internal.channel.ControlPath;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.CloseFrame;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.WireException;
import org.jspecify.annotations.Nullable;

/** One subscription on a server's connection, from its request to its end. */
final class Seat implements ControlPath {
  /** How a seat's frames travel. */
  interface Route extends ControlPath {
    /** The seat is gone, and its subscription id may be forgotten. */
    void onVacated();
  }

  private final ServerConnection owner;
  private final Route route;
  private @Nullable MemberHandle member;
  private boolean vacated;

  Seat(ServerConnection owner, Route route) {
    this.owner = owner;
    this.route = route;
  }

  ServerConnection owner() {
    return owner;
  }

  boolean isVacated() {
    return vacated;
  }

  @Nullable MemberHandle member() {
    return member;
  }

  void take(MemberHandle admitted) {
    member = admitted;
    owner.onAdmitted(admitted);
  }

  void refuse(Cause cause, String text) {
    send(new CloseFrame(cause, 0, text));
    vacate();
  }

  void vacate() {
    if (!vacated) {
      vacated = true;
      member = null;
      route.onVacated();
    }
  }

  void onFrame(Frame frame) throws WireException {
    if (member != null) {
      member.publisher().onFrame(member, frame);
    } else if (frame instanceof CloseFrame) {
      vacate();
    }
  }

  /** The connection has ended, and the receiver may or may not mean to come back. */
  void onClosed(boolean forGood, String detail) {
    MemberHandle leaving = member;
    vacate();
    if (leaving != null) {
      leaving.publisher().onDisconnect(leaving, forGood, detail);
    }
  }

  @Nullable Frame pull(int maxBytes) {
    return member == null ? null : member.publisher().pull(member, maxBytes);
  }

  @Override
  public void send(Frame frame) {
    route.send(frame);
  }

  @Override
  public void requestPull() {
    route.requestPull();
  }

  @Override
  public long rttNanos() {
    return route.rttNanos();
  }
}
