package io.mcquic;

import io.mcquic.internal.channel.receiver.Drop;
import io.mcquic.internal.channel.receiver.ReceiverSnapshot;
import io.mcquic.internal.wire.ChannelInfo;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;

/** A subscription's statistics. An immutable snapshot; counts only grow, unless they say "now". */
public final class SubscriptionStats {
  private final ReceiverSnapshot snapshot;
  private final ChannelInfo info;
  private final String interfaceName;

  SubscriptionStats(ReceiverSnapshot snapshot, ChannelInfo info, String interfaceName) {
    this.snapshot = snapshot;
    this.info = info;
    this.interfaceName = interfaceName;
  }

  /** Returns whether it is a member on a live connection now. */
  public boolean isConnected() {
    return snapshot.connected();
  }

  /** Returns the path in use, or the last one after the end. */
  public DeliveryPath path() {
    return snapshot.multicast() ? DeliveryPath.MULTICAST : DeliveryPath.UNICAST;
  }

  /** Returns how new data comes now. */
  public Delivery delivery() {
    return Delivery.of(snapshot.way());
  }

  /** Returns how much of {@link #unicastBytes()} came as copies, or from a forwarder's group. */
  public long copiedBytes() {
    return snapshot.copiedBytes();
  }

  /** Returns to how many members it passes packets on now. */
  public int forwardedTo() {
    return snapshot.forwardedTo();
  }

  /** Returns the UDP payload that it has passed on. */
  public long forwardedBytes() {
    return snapshot.forwardedBytes();
  }

  /**
   * Returns why it is on unicast; {@link Reason#NONE} on multicast, and until the first probe has
   * an answer.
   */
  public Reason unicastReason() {
    return Reason.of(snapshot.unicastCause());
  }

  /** Returns the interface on which the group was last joined. */
  public Optional<String> multicastInterface() {
    return Optional.of(interfaceName).filter(name -> !name.isEmpty());
  }

  /** Returns how many messages have arrived whole. */
  public long messages() {
    return snapshot.messages();
  }

  /** Returns how many bytes of messages have arrived. */
  public long messageBytes() {
    return snapshot.messageBytes();
  }

  /** Returns how many messages were reported as lost. */
  public long lostMessages() {
    return snapshot.lostMessages();
  }

  /** Returns how many multicast packets were accepted. */
  public long multicastPackets() {
    return snapshot.multicastPackets();
  }

  /** Returns the UDP payload of those packets. */
  public long multicastBytes() {
    return snapshot.multicastBytes();
  }

  /** Returns how much of the channel's data came by unicast. */
  public long unicastBytes() {
    return snapshot.unicastBytes();
  }

  /** Returns how many lost packets were rebuilt from repairs. */
  public long repairedPackets() {
    return snapshot.recoveredSymbols();
  }

  /** Returns how many reports of loss were sent. */
  public long nacks() {
    return snapshot.nacks();
  }

  /** Returns the round-trip time without queueing, or zero without a connection. */
  public Duration rtt() {
    return Duration.ofNanos(snapshot.rttNanos());
  }

  /** Returns the share of recent multicast packets that did not arrive, from 0 to 1. */
  public double loss() {
    return snapshot.loss();
  }

  /** Returns the latest rate at which multicast arrived, in bits per second. */
  public long rate() {
    return snapshot.bitsPerSecond();
  }

  /** Returns about how much sent data has yet to be queued for the listener now. */
  public long lagBytes() {
    return snapshot.lagBytes();
  }

  /** Returns how much data is kept now, for reassembly, repair and verification. */
  public long bufferedBytes() {
    return snapshot.bufferedBytes();
  }

  /** Returns the UDP payload of the channel's full-size multicast packets. */
  public int packetSize() {
    return Math.max(info.packetSize(), largestPacket());
  }

  /** Returns the UDP payload of the largest multicast packet that has arrived. */
  public int largestPacket() {
    return snapshot.largestPacket();
  }

  /** Returns how many multicast packets were discarded for a cause. */
  public long drops(DropCause cause) {
    return snapshot.drops().getOrDefault(Drop.valueOf(cause.name()), 0L);
  }

  /** Lists all values, for people. The form may change. */
  @Override
  public String toString() {
    Map<DropCause, Long> drops = new EnumMap<>(DropCause.class);
    for (DropCause cause : DropCause.values()) {
      drops.put(cause, drops(cause));
    }
    return new StringJoiner(", ", "SubscriptionStats[", "]")
        .add("connected=" + isConnected())
        .add("path=" + path())
        .add("delivery=" + delivery())
        .add("unicastReason=" + unicastReason())
        .add("multicastInterface=" + interfaceName)
        .add("messages=" + messages())
        .add("messageBytes=" + messageBytes())
        .add("lostMessages=" + lostMessages())
        .add("multicastPackets=" + multicastPackets())
        .add("multicastBytes=" + multicastBytes())
        .add("unicastBytes=" + unicastBytes())
        .add("copiedBytes=" + copiedBytes())
        .add("forwardedTo=" + forwardedTo())
        .add("forwardedBytes=" + forwardedBytes())
        .add("repairedPackets=" + repairedPackets())
        .add("nacks=" + nacks())
        .add("rtt=" + rtt())
        .add("loss=" + loss())
        .add("rate=" + rate())
        .add("lagBytes=" + lagBytes())
        .add("bufferedBytes=" + bufferedBytes())
        .add("packetSize=" + packetSize())
        .add("largestPacket=" + largestPacket())
        .add("drops=" + drops)
        .toString();
  }
}
