package io.mcquic.internal.unicast.sender;

import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.common.EncryptionLevel;
import io.mcquic.internal.kwik.core.frame.AckFrame;
import io.mcquic.internal.kwik.core.frame.Range;
import io.mcquic.internal.kwik.core.impl.Role;
import io.mcquic.internal.kwik.core.impl.TransportError;
import io.mcquic.internal.unicast.congestion.CongestionController;
import io.mcquic.internal.unicast.congestion.Reordering;
import io.mcquic.internal.unicast.congestion.RttEstimator;
import java.net.InetAddress;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Acknowledgements, loss detection and probes (RFC 9002, section 6). */
public final class LossRecovery {
  /** So many lost packets are remembered, in case they were only late. */
  private static final int REMEMBERED_LOSSES = 256;

  /** Section 7.6.1. */
  private static final int PERSISTENT_CONGESTION_TIMEOUTS = 3;

  /** The RFC doubles the probe timeout without end; we want to notice soon that a path is back. */
  private static final long MAX_BACKOFF_NANOS = 1_000_000_000;

  /**
   * A server that a crowd keeps busy shows round trips of many seconds. A timeout that followed
   * them would outlast the handshake's, and a needless probe costs little.
   */
  private static final long LONGEST_TIMEOUT_NANOS = 2_000_000_000;

  /**
   * Nothing waits for a PING, and a thousand heartbeats should not multiply when a loop is late.
   */
  private static final long PING_TIMEOUT_NANOS = 200_000_000;

  /** How often a repeated first flight may make the server repeat its own (section 6.2.3). */
  private static final int MAX_EARLY_RESENDS = 4;

  private final KwikSender sender;
  private final boolean client;
  private final RttEstimator rtt = new RttEstimator();
  private final CongestionController congestion = new CongestionController(rtt);
  private final Reordering reordering = new Reordering(rtt);
  private final List<SentPacket> acked = new ArrayList<>(0);
  private int timeouts;
  private int earlyResends;
  private long lastProgress;
  private long firstSentSinceReceipt = Long.MAX_VALUE;
  private long lastReceipt;
  private boolean applicationSampled;

  public LossRecovery(KwikSender sender) {
    this.sender = sender;
    client = sender.connection.getRole() == Role.Client;
  }

  public RttEstimator rtt() {
    return rtt;
  }

  CongestionController congestion() {
    return congestion;
  }

  long bytesInFlight() {
    return sender.initial.bytesInFlight
        + sender.handshake.bytesInFlight
        + sender.application.bytesInFlight;
  }

  /**
   * Only probes exceed the window, and only a peer that talks but never acknowledges gets so many.
   */
  public boolean isOverrun() {
    return bytesInFlight() > CongestionController.MAX_WINDOW + (1 << 20);
  }

  /** Ack-eliciting 1-RTT packets that we have yet to acknowledge. */
  public int unacknowledged() {
    return sender.application.unacknowledged;
  }

  /** When the idle timer was last restarted (RFC 9000, section 10.1). */
  public long idleSince() {
    return firstSentSinceReceipt == Long.MAX_VALUE ? lastReceipt : firstSentSinceReceipt;
  }

  /** Notes a packet for acknowledgement. Returns false for a duplicate. */
  public boolean onReceived(long now, EncryptionLevel level, long number, boolean ackEliciting) {
    PacketNumberSpace space = sender.space(level);
    if (!space.received.add(number)) {
      return false;
    }
    if (!client
        && space == sender.initial
        && ackEliciting
        && !sender.handshake.inFlight.isEmpty()
        && now - lastProgress > MAX_BACKOFF_NANOS / 100
        && earlyResends < MAX_EARLY_RESENDS) {
      earlyResends++;
      probe(1);
    }
    space.lastReceivedAt = now;
    lastReceipt = now;
    firstSentSinceReceipt = Long.MAX_VALUE;
    space.unacknowledged += ackEliciting && !sender.isStopped() ? 1 : 0;
    return true;
  }

  void onSent(long now, PacketNumberSpace space, SentPacket packet, int bytes) {
    congestion.onSent(bytes);
    firstSentSinceReceipt = Math.min(firstSentSinceReceipt, now);
    packet.sentAt = now;
    packet.bytes = bytes;
    space.inFlight.add(packet);
    space.bytesInFlight += bytes;
    space.lastElicitingSentAt = now;
    lastProgress = now;
  }

  /** The cost depends on the packets in flight and the number of ranges, never on their width. */
  public void onAck(long now, EncryptionLevel level, AckFrame ack) throws TransportError {
    PacketNumberSpace space = sender.space(level);
    long largest = ack.getLargestAcknowledged();
    List<Range> ranges = ack.getAcknowledgedRanges();
    if (largest >= space.nextNumber || covers(ranges, space.skipped)) {
      throw new TransportError(
          TransportErrorCode.PROTOCOL_VIOLATION, "acknowledged a packet that was never sent");
    }
    long silentFrom = space.largestAcked + 1;
    long silentTo = largest;
    space.largestAcked = Math.max(space.largestAcked, largest);
    long inFlightBefore = bytesInFlight();
    takeAcked(space.lost, ranges);
    for (SentPacket packet : acked) {
      reordering.onSpuriousLoss(now - packet.sentAt);
      if (packet.lostAt >= 0) {
        congestion.onSpuriousLoss(packet.lostAt);
      }
    }
    takeAcked(space.inFlight, ranges);
    for (SentPacket packet : acked) {
      space.bytesInFlight -= packet.bytes;
      space.received.onReported(packet.acknowledges);
      silentTo = packet.number >= silentFrom ? Math.min(silentTo, packet.number) : silentTo;
      if (packet.number == largest) {
        sampleRtt(now, space, packet, ack);
      }
      if (space == sender.application) {
        sender.mtu.onAcked(packet.number, packet.bytes);
      }
    }
    boolean persistent = isPersistentCongestion(space, silentFrom, silentTo);
    detectLosses(now, space);
    if (persistent) {
      congestion.onPersistentCongestion();
    }
    for (SentPacket packet : acked) {
      congestion.onAcked(now, packet.sentAt, packet.bytes, inFlightBefore);
      packet.onAcknowledged();
      timeouts = 0;
      lastProgress = now;
    }
    acked.clear();
  }

  private static boolean covers(List<Range> ranges, long number) {
    for (Range range : ranges) {
      if (range.getSmallest() <= number) {
        return number >= 0 && number <= range.getLargest();
      }
    }
    return false;
  }

  /** Moves the packets that lie in the ranges, which descend, to {@link #acked}. */
  private void takeAcked(Deque<SentPacket> packets, List<Range> ranges) {
    acked.clear();
    int lowest = ranges.size() - 1;
    long largest = ranges.get(0).getLargest();
    if (packets.isEmpty() || packets.getLast().number < ranges.get(lowest).getSmallest()) {
      return;
    }
    List<SentPacket> missing = new ArrayList<>();
    while (!packets.isEmpty() && packets.getFirst().number <= largest) {
      SentPacket packet = packets.removeFirst();
      while (ranges.get(lowest).getLargest() < packet.number) {
        lowest--;
      }
      if (!ranges.get(lowest).contains(packet.number)) {
        missing.add(packet);
        continue;
      }
      acked.add(packet);
      if (!missing.isEmpty() && missing.get(missing.size() - 1).sentAt == packet.sentAt) {
        missing.get(missing.size() - 1).survivors++;
      }
    }
    for (int i = missing.size() - 1; i >= 0; i--) {
      packets.addFirst(missing.get(i));
    }
  }

  /** Whether the packets between two numbers, none of which arrived, span a long time. */
  private boolean isPersistentCongestion(PacketNumberSpace space, long from, long to) {
    long first = Long.MAX_VALUE;
    for (SentPacket packet : space.inFlight) {
      if (packet.number >= to) {
        break;
      }
      if (packet.number >= from && !packet.mtuProbe) {
        first = Math.min(first, packet.sentAt);
        if (packet.sentAt - first > PERSISTENT_CONGESTION_TIMEOUTS * probeTimeoutNanos()) {
          return space == sender.application;
        }
      }
    }
    return false;
  }

  /** Data may flow again after a change of address. What went to the old one may be gone. */
  public void onPathValidated(long now, InetAddress peer, boolean sameHost) {
    // A new port alone is a NAT's doing, and leaves the path as it was (RFC 9000, section 9.4).
    if (!sameHost) {
      rtt.restart();
      congestion.restart(now);
      sender.mtu.restart(peer, sender.application.nextNumber);
    }
    timeouts = 0;
    probe(2);
  }

  private void sampleRtt(long now, PacketNumberSpace space, SentPacket packet, AckFrame ack) {
    long delay = 0;
    if (space == sender.application) {
      delay =
          Math.min(
              sender.maxAckDelayNanos,
              TimeUnit.MILLISECONDS.toNanos(Math.max(0, ack.getAckDelay())));
      if (!applicationSampled) {
        // Handshake samples include the peer's public-key work, and perhaps its class loading.
        applicationSampled = true;
        rtt.restart();
      }
    }
    rtt.sample(now, now - packet.sentAt, delay);
  }

  private void detectLosses(long now, PacketNumberSpace space) {
    space.lossTime = Long.MAX_VALUE;
    while (!space.inFlight.isEmpty() && space.inFlight.getFirst().number < space.largestAcked) {
      SentPacket oldest = space.inFlight.getFirst();
      long lostAt = reordering.lostAt(oldest.sentAt, space.largestAcked - oldest.number);
      if (lostAt > now) {
        space.lossTime = lostAt;
        return;
      }
      space.inFlight.removeFirst();
      space.bytesInFlight -= oldest.bytes;
      onLost(now, space, oldest);
    }
  }

  private void onLost(long now, PacketNumberSpace space, SentPacket packet) {
    packet.requeue();
    if (space == sender.application) {
      sender.mtu.onLost(packet.number, packet.bytes, space.nextNumber);
    }
    if (!packet.mtuProbe) {
      reordering.onLoss();
      packet.lostAt = congestion.onLost(now, packet.sentAt, packet.survivors) ? now : -1;
      if (space.lost.size() == REMEMBERED_LOSSES) {
        space.lost.removeFirst();
      }
      space.lost.add(packet);
    }
  }

  public long probeTimeoutNanos() {
    return rtt.probeTimeoutNanos() + sender.maxAckDelayNanos;
  }

  /** When {@link #onTime} has work to do. */
  public long deadline() {
    long lossTime =
        Math.min(
            sender.application.lossTime,
            Math.min(sender.initial.lossTime, sender.handshake.lossTime));
    return lossTime != Long.MAX_VALUE ? lossTime : probeTime();
  }

  private long probeTime() {
    long since = clientMustProbe() ? lastProgress : Long.MAX_VALUE;
    for (PacketNumberSpace space : sender.spaces) {
      if (space.probes > 0) {
        // The last probe is still held back by the amplification limit.
        return Long.MAX_VALUE;
      }
      if (!space.inFlight.isEmpty()) {
        since = Math.min(since, space.lastElicitingSentAt);
      }
    }
    if (since == Long.MAX_VALUE) {
      return since;
    }
    long timeout = Math.max(probeTimeoutNanos(), onlyPingsInFlight() ? PING_TIMEOUT_NANOS : 0);
    long backedOff =
        Math.min(timeout << Math.min(timeouts, 10), Math.max(MAX_BACKOFF_NANOS, 2 * timeout));
    return since + Math.min(backedOff, LONGEST_TIMEOUT_NANOS);
  }

  private boolean onlyPingsInFlight() {
    for (SentPacket packet : sender.application.inFlight) {
      if (packet.hasContent()) {
        return false;
      }
    }
    return sender.handshake.discarded;
  }

  /** The server may be waiting for bytes from us before it may send more (section 6.2.2.1). */
  private boolean clientMustProbe() {
    return client
        && !sender.isStopped()
        && !sender.handshake.discarded
        && sender.handshake.largestAcked < 0;
  }

  public void onTime(long now) {
    for (PacketNumberSpace space : sender.spaces) {
      if (space.lossTime <= now) {
        detectLosses(now, space);
      }
    }
    if (deadline() <= now) {
      timeouts++;
      probe(2);
      if (clientMustProbe()) {
        (sender.initial.discarded ? sender.handshake : sender.initial).probes = 2;
      }
    }
  }

  private void probe(int packets) {
    for (PacketNumberSpace space : sender.spaces) {
      if (!space.inFlight.isEmpty()) {
        space.probes = packets;
      }
    }
  }
}
