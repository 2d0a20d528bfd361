package io.mcquic;

import io.mcquic.auth.AuthMethod;
import io.mcquic.internal.channel.source.SourceSnapshot;
import java.util.StringJoiner;

/** A channel's statistics. An immutable snapshot; counts only grow, unless they say "now". */
public final class ChannelStats {
  private final SourceSnapshot snapshot;

  ChannelStats(SourceSnapshot snapshot) {
    this.snapshot = snapshot;
  }

  /** Returns how many messages have been taken from the queue to their end. */
  public long messages() {
    return snapshot.messages();
  }

  /** Returns how many messages have had their turn on the network. All later ones still wait. */
  public long sentMessages() {
    return snapshot.sentMessages();
  }

  /** Returns how many bytes of messages have been taken from the queue. */
  public long messageBytes() {
    return snapshot.messageBytes();
  }

  /** Returns how many multicast packets were sent, of all kinds. */
  public long multicastPackets() {
    return snapshot.multicastPackets();
  }

  /** Returns the UDP payload of all multicast packets. */
  public long multicastBytes() {
    return snapshot.multicastBytes();
  }

  /** Returns how many of the multicast packets were repairs. */
  public long repairPackets() {
    return snapshot.repairs();
  }

  /** Returns how much of the channel's data went to single members. */
  public long unicastBytes() {
    return snapshot.unicastBytes();
  }

  /** Returns how much of {@link #unicastBytes()} went as copies, those to forwarders included. */
  public long copiedBytes() {
    return snapshot.copiedBytes();
  }

  /** Returns how many hosts only forward now. They are no members. */
  public int forwarders() {
    return snapshot.forwarders();
  }

  /** Returns how many reports of loss have come. */
  public long nacks() {
    return snapshot.nacks();
  }

  /**
   * Returns how often a member asked for more than its share of repairs, and was served by unicast
   * instead.
   */
  public long repairsRefused() {
    return snapshot.nacksOverShare();
  }

  /** Returns the sum of the messages that members have reported as expired or abandoned. */
  public long lostMessages() {
    return snapshot.expiredMessages();
  }

  /** Returns how much data is kept now, for sending and for repair. */
  public long bufferedBytes() {
    return snapshot.bufferedBytes();
  }

  /** Returns the rate that the members' paths allow now, in bits per second. */
  public long rate() {
    return snapshot.bitsPerSecond();
  }

  /** Returns how many members there are now. */
  public int members() {
    return snapshot.members();
  }

  /** Returns how many members were removed, fell too far behind or did not come back. */
  public long droppedMembers() {
    return snapshot.droppedMembers();
  }

  /** Returns the number of the group key in use, counted from 0. */
  public long keyNumber() {
    return snapshot.keyNumber();
  }

  /** Returns the method in use now, which is never {@link AuthMethod#AUTO}. */
  public AuthMethod authentication() {
    return snapshot.auth();
  }

  /** Lists all values, for people. The form may change. */
  @Override
  public String toString() {
    return new StringJoiner(", ", "ChannelStats[", "]")
        .add("messages=" + messages())
        .add("sentMessages=" + sentMessages())
        .add("messageBytes=" + messageBytes())
        .add("multicastPackets=" + multicastPackets())
        .add("multicastBytes=" + multicastBytes())
        .add("repairPackets=" + repairPackets())
        .add("unicastBytes=" + unicastBytes())
        .add("copiedBytes=" + copiedBytes())
        .add("forwarders=" + forwarders())
        .add("nacks=" + nacks())
        .add("repairsRefused=" + repairsRefused())
        .add("lostMessages=" + lostMessages())
        .add("bufferedBytes=" + bufferedBytes())
        .add("rate=" + rate())
        .add("members=" + members())
        .add("droppedMembers=" + droppedMembers())
        .add("keyNumber=" + keyNumber())
        .add("authentication=" + authentication())
        .toString();
  }
}
