package io.mcquic.internal.channel.receiver.path;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.Way;
import io.mcquic.internal.channel.copies.CopyPort;
import io.mcquic.internal.channel.copies.ForwarderLease;
import io.mcquic.internal.wire.AnnounceFrame;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.CopyDatagrams;
import io.mcquic.internal.wire.StateFrame.Copies;
import io.mcquic.internal.wire.WayFrame;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Watches the way by which copies come. As with the group, the connection serves the member until a
 * full-size packet has arrived, and again from the first doubt.
 */
final class CopyMonitor {
  private static final long PATIENCE = Time.SECOND;

  /** A timer that fires after a pause of this host may be ahead of packets that are waiting. */
  private static final long SECOND_LOOK = 2 * Time.MILLI;

  // A forwarder has failed if it loses more than any path does at random.
  private static final long LOSS_PERIOD = 700 * Time.MILLI;
  private static final int LOSS_SAMPLE = 16;
  private static final double MAX_LOSS = 0.35;

  private final AnnounceFrame announce;
  private final CopyPort port;
  private final Runnable onChange;

  private Copies state = Copies.OFF;
  private long way;
  private @Nullable ForwarderLease lease;
  private long enteredAt;
  private long heardAt;
  private long fullSizeAt;
  private long heartbeat;
  private long secondLookAt = Time.NEVER;
  private int largestPacket;
  private long markTime;
  private long markPacket;
  private long sinceMark;

  CopyMonitor(AnnounceFrame announce, CopyPort port, Runnable onChange) {
    this.announce = announce;
    this.port = port;
    this.onChange = onChange;
  }

  Copies state() {
    return state;
  }

  long way() {
    return way;
  }

  int largestPacket() {
    return largestPacket;
  }

  int bufferBytes() {
    return port.bufferBytes();
  }

  boolean isOpen() {
    return state == Copies.TRYING || state == Copies.WORKING;
  }

  Way kind() {
    return lease == null
        ? Way.COPIES
        : lease.isByMulticast() ? Way.FORWARDER_MULTICAST : Way.FORWARDER;
  }

  /** Asks for a way, or gives it up. The caller tells the source. */
  void setWanted(boolean wanted) {
    if (wanted == (state == Copies.OFF)) {
      endLease();
      state = wanted ? Copies.WAITING : Copies.OFF;
    }
  }

  /** Takes an offer that is newer than all before. */
  void onOffer(WayFrame offer, boolean multicast, long now) {
    way = offer.way();
    if (state != Copies.OFF) {
      endLease();
      lease =
          offer.forwarder() == null
              ? null
              : new ForwarderLease(
                  announce.info().channelId(), announce.clientId(), offer, multicast, port);
      enter(Copies.TRYING, now);
    }
  }

  private void endLease() {
    if (lease != null) {
      lease.close();
      lease = null;
    }
  }

  private void enter(Copies next, long now) {
    state = next;
    enteredAt = markTime = now;
    secondLookAt = Time.NEVER;
    markPacket = -1;
    largestPacket = next == Copies.WORKING ? largestPacket : 0;
    onChange.run();
  }

  /**
   * Takes a datagram of this channel, and returns whether it has packets from the present way.
   *
   * @param from its sender, or null for the source
   */
  boolean onCopy(ByteBuffer datagram, @Nullable InetSocketAddress from) {
    if (!isOpen() || !Objects.equals(from, lease == null ? null : lease.forwarder())) {
      return false;
    }
    long channelId = announce.info().channelId();
    if (lease != null && CopyDatagrams.typeOf(channelId, datagram) == CopyDatagrams.COOKIE) {
      lease.onCookie(datagram);
    }
    return CopyDatagrams.carriesPacket(channelId, datagram);
  }

  /** Returns whether a datagram on the forwarder's group may hold packets. */
  boolean onForwarderGroup(ByteBuffer datagram, long now) {
    ChannelInfo info = announce.info();
    if (lease == null || !CopyDatagrams.belongsTo(info.channelId(), datagram)) {
      return false;
    }
    if (datagram.remaining() >= info.packetSize()) {
      lease.onGroupHeard(now);
    }
    return datagram.remaining() > info.packetSize()
        || CopyDatagrams.carriesPacket(info.channelId(), datagram);
  }

  /** Notes genuine packets that are newer than all before by this way. */
  void onPackets(NewPackets packets, long now) {
    if (!isOpen()) {
      return;
    }
    heardAt = now;
    heartbeat = packets.heartbeatMs * Time.MILLI;
    secondLookAt = Time.NEVER;
    largestPacket = Math.max(largestPacket, packets.longest);
    fullSizeAt = packets.longest >= announce.info().packetSize() ? now : fullSizeAt;
    if (state == Copies.TRYING && largestPacket >= announce.info().packetSize()) {
      enter(Copies.WORKING, now);
    }
    if (lease != null) {
      judgeLoss(packets, now);
    }
  }

  private void judgeLoss(NewPackets packets, long now) {
    sinceMark += packets.count;
    long sent = packets.next - markPacket;
    boolean due = markPacket >= 0 && now - markTime >= LOSS_PERIOD && sent >= LOSS_SAMPLE;
    if (due && sinceMark < (1 - MAX_LOSS) * sent) {
      fail(now);
    } else if (due || markPacket < 0) {
      markPacket = packets.next;
      markTime = now;
      sinceMark = 0;
    }
  }

  private void fail(long now) {
    endLease();
    enter(Copies.WAITING, now);
  }

  /** Acts on what is overdue, and returns when to look again. */
  long poll(long stuckSince, long rtt, long now) {
    if (state == Copies.TRYING && now >= deadline(rtt)) {
      fail(now);
    } else if (state == Copies.WORKING
        && (now >= secondLookAt || (stuckSince != Time.NEVER && fullSizeAt < stuckSince))) {
      enter(Copies.TRYING, now);
    } else if (state == Copies.WORKING && now >= deadline(rtt)) {
      secondLookAt = now + SECOND_LOOK;
    }
    return Math.min(deadline(rtt), lease == null ? Time.NEVER : lease.poll(now));
  }

  private long deadline(long rtt) {
    return switch (state) {
      case OFF, WAITING -> Time.NEVER;
      case TRYING -> enteredAt + PATIENCE + 4 * rtt;
      case WORKING -> secondLookAt != Time.NEVER ? secondLookAt : heardAt + heartbeat * 7 / 2;
    };
  }
}
