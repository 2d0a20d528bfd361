package io.mcquic.internal.server;

import io.mcquic.internal.channel.ControlPath;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.CloseFrame;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.WireException;
import java.net.InetAddress;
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
  private final Runnable wake;
  private @Nullable ServerMember member;
  private boolean ended;

  /** Set before the source knows of it, since the source calls from its own loop. */
  private @Nullable ChannelLock lock;

  ServerSubscription(ServerConnection owner, Route route) {
    this.owner = owner;
    this.route = route;
    wake = route::requestPull;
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

  void enter(ChannelLock channelLock) {
    lock = channelLock;
  }

  void take(ServerMember admitted) {
    member = admitted;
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
      member.publisher().members().onFrame(member, frame);
    } else if (frame instanceof CloseFrame) {
      end();
    }
  }

  /** The connection has ended, and the receiver may or may not mean to come back. */
  void onClosed(boolean forGood, String detail) {
    ServerMember leaving = member;
    end();
    if (leaving != null) {
      leaving.publisher().members().onDisconnect(leaving, forGood, detail);
    }
  }

  @Nullable Frame pull(int maxBytes) {
    return member == null ? null : member.publisher().members().pull(member, maxBytes);
  }

  @Override
  public void send(Frame frame) {
    if (lock == null) {
      route.send(frame);
    } else {
      lock.onServer(() -> route.send(frame));
    }
  }

  @Override
  public void requestPull() {
    if (lock != null) {
      lock.onServer(wake);
    }
  }

  @Override
  public long rttNanos() {
    return route.rttNanos();
  }

  @Override
  public InetAddress peerAddress() {
    return owner.address().getAddress();
  }
}
