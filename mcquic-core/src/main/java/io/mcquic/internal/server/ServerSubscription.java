package io.mcquic.internal.server;

import io.mcquic.internal.channel.ControlPath;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.CloseFrame;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.WireException;
import org.jspecify.annotations.Nullable;

/** One subscription on a server's connection, from its request to its end. */
final class ServerSubscription implements ControlPath {
  /** How a subscription's frames travel. */
  interface Route extends ControlPath {
    /** It has ended, and its id may be forgotten. */
    void onEnded();
  }

  private final ServerConnection owner;
  private final Route route;
  private @Nullable ServerMember member;
  private boolean ended;

  ServerSubscription(ServerConnection owner, Route route) {
    this.owner = owner;
    this.route = route;
  }

  ServerConnection owner() {
    return owner;
  }

  boolean hasEnded() {
    return ended;
  }

  @Nullable ServerMember member() {
    return member;
  }

  void take(ServerMember admitted) {
    member = admitted;
    owner.onAdmitted(admitted);
  }

  void refuse(Cause cause, String text) {
    send(new CloseFrame(cause, 0, text));
    end();
  }

  void end() {
    if (!ended) {
      ended = true;
      member = null;
      route.onEnded();
    }
  }

  void onFrame(Frame frame) throws WireException {
    if (member != null) {
      member.publisher().onFrame(member, frame);
    } else if (frame instanceof CloseFrame) {
      end();
    }
  }

  /** The connection has ended, and the receiver may or may not mean to come back. */
  void onClosed(boolean forGood, String detail) {
    ServerMember leaving = member;
    end();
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
