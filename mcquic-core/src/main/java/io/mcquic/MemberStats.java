package io.mcquic;

import io.mcquic.internal.channel.source.MemberSnapshot;
import java.time.Duration;
import java.util.StringJoiner;

/**
 * One member's statistics, from its latest report to the sender. An immutable snapshot; counts only
 * grow, unless they say "now".
 */
public final class MemberStats {
  private final MemberSnapshot snapshot;

  MemberStats(MemberSnapshot snapshot) {
    this.snapshot = snapshot;
  }

  /** Returns whether it has a connection now. */
  public boolean isConnected() {
    return snapshot.connected();
  }

  /** Returns the path in use, or the last one once it has left. */
  public DeliveryPath path() {
    return snapshot.multicast() ? DeliveryPath.MULTICAST : DeliveryPath.UNICAST;
  }

  /** Returns how new data goes to it now. */
  public Delivery delivery() {
    return Delivery.of(snapshot.way());
  }

  /** Returns through how many hosts its packets go, the sender included. */
  public int hops() {
    return snapshot.hops();
  }

  /** Returns why it is on unicast, or {@link Reason#NONE}. */
  public Reason unicastReason() {
    return Reason.of(snapshot.unicastCause());
  }

  /**
   * Returns whether it is off the multicast path for being slow. {@link #unicastReason()} tells
   * link from listener.
   */
  public boolean isSlow() {
    return snapshot.slow();
  }

  /** Returns the round-trip time without queueing, or zero without a connection. */
  public Duration rtt() {
    return Duration.ofNanos(snapshot.rttNanos());
  }

  /** Returns the share of recent multicast packets that it missed, from 0 to 1. */
  public double loss() {
    return snapshot.loss();
  }

  /** Returns the latest rate at which multicast reached it, in bits per second. */
  public long rate() {
    return snapshot.bitsPerSecond();
  }

  /** Returns the number below which it needs no message. */
  public long confirmedMessages() {
    return snapshot.confirmedMessages();
  }

  /** Returns how many messages it has reported as lost. */
  public long lostMessages() {
    return snapshot.lostMessages();
  }

  /** Returns how many messages it has yet to confirm now. */
  public long lagMessages() {
    return snapshot.lagMessages();
  }

  /** Returns about how much of the sent data it has yet to confirm now. */
  public long lagBytes() {
    return snapshot.lagBytes();
  }

  /** Returns how many reports of loss it has sent. */
  public long nacks() {
    return snapshot.nacks();
  }

  /** Returns how much of the channel's data went to it alone. */
  public long unicastBytes() {
    return snapshot.unicastBytes();
  }

  /** Lists all values, for people. The form may change. */
  @Override
  public String toString() {
    return new StringJoiner(", ", "MemberStats[", "]")
        .add("connected=" + isConnected())
        .add("path=" + path())
        .add("delivery=" + delivery())
        .add("hops=" + hops())
        .add("unicastReason=" + unicastReason())
        .add("slow=" + isSlow())
        .add("rtt=" + rtt())
        .add("loss=" + loss())
        .add("rate=" + rate())
        .add("confirmedMessages=" + confirmedMessages())
        .add("lostMessages=" + lostMessages())
        .add("lagMessages=" + lagMessages())
        .add("lagBytes=" + lagBytes())
        .add("nacks=" + nacks())
        .add("unicastBytes=" + unicastBytes())
        .toString();
  }
}
