package io.mcquic.internal.unicast.sender;

import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.common.EncryptionLevel;
import io.mcquic.internal.kwik.core.frame.AckFrame;
import io.mcquic.internal.kwik.core.frame.Range;
import io.mcquic.internal.kwik.core.impl.Role;
import io.mcquic.internal.kwik.core.impl.TransportError;
import io.mcquic.internal.unicast.congestion.CongestionController;
import io.mcquic.internal.unicast.congestion.RttEstimator;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Acknowledgements, loss detection and probes (RFC 9002, section 6). */
public final class LossRecovery {
  private static final int PACKET_THRESHOLD = 3;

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
  private final List<SentPacket> stillInFlight = new ArrayList<>();
  private int timeouts;
  private int earlyResends;
  private long lastProgress;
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
    space.unacknowledged += ackEliciting && !sender.isStopped() ? 1 : 0;
    return true;
  }

  void onSent(long now, PacketNumberSpace space, SentPacket packet, int bytes) {
    congestion.onSent(now, bytes, bytesInFlight());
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
    if (largest >= space.nextNumber) {
      throw new TransportError(
          TransportErrorCode.PROTOCOL_VIOLATION, "acknowledged a packet that was never sent");
    }
    space.largestAcked = Math.max(space.largestAcked, largest);
    long inFlightBefore = bytesInFlight();
    long ackedBytes = 0;
    List<Range> ranges = ack.getAcknowledgedRanges();
    int lowest = ranges.size() - 1;
    while (!space.inFlight.isEmpty() && space.inFlight.getFirst().number <= largest) {
      SentPacket packet = space.inFlight.removeFirst();
      while (ranges.get(lowest).getLargest() < packet.number) {
        lowest--;
      }
      if (!ranges.get(lowest).contains(packet.number)) {
        stillInFlight.add(packet);
        continue;
      }
      ackedBytes += packet.bytes;
      space.received.onReported(packet.acknowledges);
      if (packet.number == largest) {
        sampleRtt(now, space, packet, ack);
      }
    }
    for (int i = stillInFlight.size() - 1; i >= 0; i--) {
      space.inFlight.addFirst(stillInFlight.get(i));
    }
    stillInFlight.clear();
    space.bytesInFlight -= ackedBytes;
    detectLosses(now, space);
    if (ackedBytes > 0) {
      timeouts = 0;
      lastProgress = now;
      congestion.onAcked(now, ackedBytes, inFlightBefore);
    }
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
      long lostAt = oldest.sentAt + rtt.lossDelayNanos();
      if (lostAt > now && space.largestAcked - oldest.number < PACKET_THRESHOLD) {
        space.lossTime = lostAt;
        return;
      }
      space.inFlight.removeFirst();
      space.bytesInFlight -= oldest.bytes;
      congestion.onLost(oldest.bytes);
      oldest.requeue();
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
