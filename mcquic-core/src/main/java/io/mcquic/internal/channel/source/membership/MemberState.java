package io.mcquic.internal.channel.source.membership;

import io.mcquic.auth.internal.TagKey;
import io.mcquic.internal.channel.ControlPath;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.channel.source.copies.MemberWay;
import io.mcquic.internal.channel.source.rate.PathEstimate;
import io.mcquic.internal.channel.source.replay.Replay;
import io.mcquic.internal.channel.source.window.SendWindow;
import io.mcquic.internal.channel.source.window.UnicastFeed;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.Features;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.ProgressFrame;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.wire.StateFrame;
import io.mcquic.internal.wire.SubscribeFrame;
import org.jspecify.annotations.Nullable;

/** What a source knows about one member. Outside this package it is a handle. */
public final class MemberState {
  /** How the member gets new symbols. */
  public enum Mode {
    /** It has no connection, or has not yet answered MC_ANNOUNCE. */
    ABSENT,
    UNICAST,
    /** By unicast, while it waits for its first full-size multicast packet. */
    PROBING,
    /** By unicast, while it watches a broken multicast path. */
    FALLBACK,
    MULTICAST
  }

  private final long id;
  public final Secret ticket = Secret.random(SubscribeFrame.TICKET_LENGTH);
  public final @Nullable TagKey tagKey;
  long firstSymbol;
  long firstMessage;

  /** The first message that it delivers, unless a replay says otherwise. */
  long start;

  /** What brings it to the window, until it says that it is there. */
  public @Nullable Replay replay;

  /** Its losses below this symbol date from its replay, and are no business of the group's. */
  public long catchUpEnd;

  public final UnicastFeed feed;
  public final PathEstimate path;
  public PeerState peer;
  final Pace pace;
  public final MemberWay way = new MemberWay();

  /**
   * The least time from sending a packet to its report. The connection's round trip can be far
   * above that, if it dates from a handshake with a busy host.
   */
  public long leastReportDelay = Time.NEVER;

  public @Nullable ControlPath control;
  long disconnectedAt;
  public Features features = Features.NONE;
  public Mode mode = Mode.ABSENT;
  public long heardSequence = -1;
  long sentSequence;

  /** The highest key number that it confirmed, or -1. */
  public long keyNumber = -1;

  public boolean keyed;

  /** Whether events last said that it is on multicast. */
  public boolean announcedMulticast;

  public Cause unicastCause = Cause.NONE;

  /** When its unicast stream may start. */
  long feedAt;

  public long expiryToldAt = Time.LONG_AGO;
  public long expiryTold;

  /** From its reports. */
  public long symbols;

  public long messages;
  public long lostMessages;

  /** What {@link #lostMessages} was when it was last placed, since it then counts from 0 again. */
  public long lostEarlier;

  /** The first message that it does not have, or the largest long. */
  public long firstMissing = Long.MAX_VALUE;

  public long nextPacket;
  public long bufferPackets;
  public int largestPacket;
  public long reportedAt;

  /** The packet number at which its socket might overflow. */
  long flightLimit;

  /** Whether it was taken off the multicast path for being slow. */
  public boolean detached;

  /** Whether the window moves on without it. */
  boolean leftBehind;

  public long nacks;
  public long unicastBytes;

  private Cause departure = Cause.NONE;

  public MemberState(
      long id, PeerState peer, SourceSettings settings, SendWindow window, long now) {
    this.id = id;
    tagKey = settings.info().hasAuthPath() ? TagKey.random() : null;

    feed = new UnicastFeed(window);
    path = new PathEstimate(settings.info().packetSize(), settings.maxBitsPerSecond() / 8.0);
    this.peer = peer;
    pace = new Pace(window.head(), now);
    reportedAt = now;
  }

  void startAt(long symbol, long message) {
    firstSymbol = symbols = symbol;
    firstMessage = message;
    lostEarlier = lostMessages;
    replay = null;
    detached = leftBehind = false;
    unicastCause = Cause.NONE;
    pace.linkSlowSince = Time.NEVER;
  }

  /** Takes its word on how many messages it has consumed, and on the first that it lacks. */
  public void onConsumed(long count, long missing) {
    messages = Math.max(messages, count);
    if (missing != ProgressFrame.NONE_MISSING) {
      firstMissing = Math.min(firstMissing, missing);
    }
  }

  /** Returns whether it has consumed each message below a number, with no loss. */
  public boolean hasAllBelow(long count) {
    return messages >= count && firstMissing >= count;
  }

  /** Returns whether the source should wait for it. */
  boolean isFollowed() {
    return !leftBehind && replay == null;
  }

  /** Returns whether the group's packets serve it, by whatever way. */
  public boolean listens() {
    return mode == Mode.MULTICAST && !detached;
  }

  /** Returns the client id, which rises with each new member. */
  public long id() {
    return id;
  }

  /** Returns why it is no longer a member, or no cause while it is. */
  public Cause departure() {
    return departure;
  }

  public void depart(Cause cause) {
    departure = cause;
    control = null;
  }

  public boolean isConnected() {
    return control != null;
  }

  public boolean hasJoined() {
    return mode == Mode.PROBING || mode == Mode.FALLBACK || mode == Mode.MULTICAST;
  }

  public long rttNanos() {
    return control == null ? 0 : control.rttNanos();
  }

  public void send(Frame frame) {
    if (control != null) {
      control.send(frame);
    }
  }

  public void sendState(StateFrame.Action action, Cause cause, long value) {
    send(new StateFrame(sentSequence++, action, cause, value));
  }

  public void requestPull() {
    if (control != null) {
      control.requestPull();
    }
  }
}
