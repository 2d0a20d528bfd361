package io.mcquic.internal.channel.source.rate;

import io.mcquic.internal.channel.Cadence;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.wire.ProgressFrame;

/**
 * The rate that one member's multicast path can carry, from its reports.
 *
 * <p>The main signal is queueing delay: the path is congested when more than a fixed number of our
 * bytes stand in its queue. That ignores random loss. Loss counts where it falls as we slow down,
 * which reveals a policer. Where other flows fill the queue, or it is too short to show as delay,
 * {@link Contention} sets the rate instead.
 */
public final class PathEstimate {
  /** In bytes per second, as are all rates here. */
  static final double MIN_RATE = 16e3;

  /** For this long, the rate that met congestion is taken for all that the path carries. */
  private static final long CAPACITY_MEMORY = Time.SECOND;

  /** Below this, delay is the noise of scheduling. */
  private static final double NOISE_SECONDS = 0.005;

  private static final double LONGEST_QUEUE_SECONDS = 60;

  /** The time over which excess queue is drained. */
  private static final double DRAIN_SECONDS = 0.15;

  /** The growth per report near the rate that filled the queue. More would overflow it. */
  private static final double CAUTIOUS_GROWTH = 0.02;

  /** The factor by which the rate follows a fair window upwards, with each report. */
  private static final double WINDOWED_GROWTH = 1.1;

  private static final int LOSS_SAMPLE = 256;

  // At a low rate, fewer packets must do.
  private static final int LEAST_LOSS_SAMPLE = 64;
  private static final long LONGEST_SAMPLE = 300 * Time.MILLI;

  private static final double LOSS_MARGIN = 0.1;

  /** Loss above this is never taken for random. */
  private static final double MAX_RANDOM_LOSS = 0.35;

  /** Below this rate a cut takes seconds to judge, which would delay a stream that has room. */
  private static final double MIN_RATE_FOR_LOSS_TEST = 1e6;

  /** Heavy loss between reports this far apart is taken for an outage, if all was well before. */
  private static final long OUTAGE_GAP = 100 * Time.MILLI;

  private static final int OUTAGE_PROBATION = 32;

  private final Contention contention = new Contention();
  private int packetSize;
  private final double ceiling;
  private double limit;
  private double delivered;
  private boolean congested;
  private long congestedAt = Time.LONG_AGO;

  /** The rate that last filled the queue or met loss, or 0. */
  private double knownRate;

  /** Loss takes longer to measure than delay, so after a cut for loss it paces the growth. */
  private double lossLimit = Double.MAX_VALUE;

  private long period;

  private double previousQueue;

  private long markPacket = -1;
  private long markReceived;
  private long markTime;
  private long lastPacket = -1;
  private long lastReceived;
  private long lastTime;

  /** The packets that must arrive before heavy loss can pass for an outage again. */
  private long probation;

  private double recentSent;
  private double recentLost;
  private double randomLoss;

  /** The state before the latest cut for loss; the rate is 0 unless that cut is being judged. */
  private double rateAtCut;

  private double lossAtCut;
  private double limitAtCut;
  private double knownAtCut;
  private boolean settling;

  public PathEstimate(int packetSize, double ceiling) {
    this.packetSize = packetSize;
    this.ceiling = ceiling;
    limit = Math.min(ceiling, Cadence.INITIAL_RATE);
  }

  public void setPacketSize(int bytes) {
    packetSize = bytes;
  }

  public double limit() {
    return limit;
  }

  /**
   * Returns what the path could carry. The limit overstates that while others hold the rate down.
   */
  public double capacity(long now) {
    return now - congestedAt < CAPACITY_MEMORY && knownRate > 0
        ? Math.min(limit, Math.max(knownRate, delivered / (1 - randomLoss)))
        : limit;
  }

  public double delivered() {
    return delivered;
  }

  boolean isCongested() {
    return congested;
  }

  /** Returns the share of recent packets that did not arrive. */
  public double loss() {
    return recentSent == 0 ? 0 : Math.max(0, recentLost / recentSent);
  }

  /** Starts on a path that was not in use, at the group's rate. */
  public void restart(double groupRate) {
    limit = Math.max(limit, groupRate);
    lossLimit = Double.MAX_VALUE;
    congested = false;
    markPacket = -1;
    lastPacket = -1;
    rateAtCut = 0;
  }

  /** Returns whether a queue on the path has lately dropped packets. */
  public boolean overflows(long now) {
    return contention.overflows(now);
  }

  /** Takes the symbols of a block that the member asks to have repaired. */
  public void onMissing(long block, long missing, long now) {
    if (delivered > 0) {
      contention.onMissing(block, missing, loss(), contention.isWindowed() ? limit : passed(), now);
    }
  }

  private double passed() {
    return Math.max(MIN_RATE, delivered / (1 - randomLoss));
  }

  /** Takes a report, and the round trip at the least delay that the member has seen. */
  public void onReport(ProgressFrame report, long roundTripNanos, long ownDelayNanos, long now) {
    if (report.period() > period) {
      period = report.period();
      delivered = report.bytesPerSecond();
      onDelay(report.queueMicros() / 1e6, ownDelayNanos / 1e9, roundTripNanos, now);
    }
    if (lastPacket >= 0 && report.nextPacket() > lastPacket) {
      onPackets(
          report.nextPacket() - lastPacket,
          Math.max(0, report.packets() - lastReceived),
          now - lastTime);
    }
    if (report.nextPacket() > lastPacket) {
      lastPacket = report.nextPacket();
      lastReceived = report.packets();
      lastTime = now;
    }
    long sent = lastPacket - markPacket;
    if (markPacket < 0
        || (sent >= LOSS_SAMPLE && now - markTime >= 20 * Time.MILLI)
        || (sent >= LEAST_LOSS_SAMPLE && now - markTime >= LONGEST_SAMPLE)) {
      if (markPacket >= 0) {
        double loss = 1 - (double) (lastReceived - markReceived) / sent;
        // This overstates the rate, since proofs are shorter than full packets.
        double sentRate = (double) sent * packetSize * Time.SECOND / (now - markTime);
        onLoss(Math.max(0, Math.min(1, loss)), Math.min(limit, sentRate), now);
      }
      markPacket = lastPacket;
      markReceived = lastReceived;
      markTime = now;
    }
    limit = Math.min(ceiling, Math.max(MIN_RATE, limit));
    congestedAt = congested ? now : congestedAt;
  }

  /** An outage says nothing about the rate, and a cut for it would take minutes to grow back. */
  private void onPackets(long sent, long received, long nanos) {
    boolean heavy = sent - received > MAX_RANDOM_LOSS * sent;
    if (heavy && nanos >= OUTAGE_GAP && probation <= 0) {
      markPacket += sent;
      markReceived += received;
      markTime += nanos;
    } else {
      double decay = Math.exp(-sent / 1000.0);
      recentSent = recentSent * decay + sent;
      recentLost = recentLost * decay + sent - received;
    }
    probation = heavy ? OUTAGE_PROBATION : probation - received;
  }

  private void onDelay(double delay, double ownDelay, long leastRoundTrip, long now) {
    double passed = passed();
    double target = Math.max(NOISE_SECONDS, Cadence.QUEUE_TARGET_BYTES / passed);
    if (delay > target) {
      contention.onLongDelay(now);
    }
    double queue = Math.max(0, delay - ownDelay);
    long roundTrip = leastRoundTrip + (long) (Math.min(queue, LONGEST_QUEUE_SECONDS) * Time.SECOND);
    // One odd report must not ruin the rate, so a cut takes two, and at most halves it.
    double standing = Math.min(queue, previousQueue);
    previousQueue = queue;
    contention.onReport(queue, standing, target, passed, roundTrip, now);
    if (contention.isWindowed()) {
      double reach =
          Math.min(Math.max(limit, 1.3 * passed), WINDOWED_GROWTH * Math.max(limit, passed));
      cut(Math.min(contention.fairRate(), reach));
      knownRate = Math.max(passed, limit);
      lossLimit = Double.MAX_VALUE;
      rateAtCut = 0;
    } else if (queue > target && standing > target / 2) {
      cut(Math.max(limit / 2, passed * Math.max(0.5, 0.98 - (queue - target) / DRAIN_SECONDS)));
      knownRate = Math.max(passed, limit);
    } else if (queue <= target && rateAtCut == 0) {
      congested = false;
      double wanted = limit * (1 + growth(limit) * (1 - queue / target));
      // Twice what has arrived is all that a report can vouch for.
      limit = Math.max(limit, Math.min(Math.min(2 * passed, lossLimit), wanted));
    }
  }

  /** Returns the share by which a rate may grow: little near the known rate, more far from it. */
  private double growth(double rate) {
    return knownRate == 0
        ? 1
        : Math.min(0.5, Math.max(CAUTIOUS_GROWTH, Math.abs(rate / knownRate - 1) / 3));
  }

  private void onLoss(double loss, double sentRate, long now) {
    if (settling) {
      // This sample began before the cut took effect.
      settling = false;
      return;
    }
    contention.onLossSample(loss, now);
    if (contention.isWindowed()) {
      return;
    }
    boolean slowedInVain = rateAtCut > 0 && sentRate < 0.95 * rateAtCut && loss > 0.6 * lossAtCut;
    rateAtCut = 0;
    if (slowedInVain && Math.max(loss, lossAtCut) < MAX_RANDOM_LOSS) {
      randomLoss = (loss + lossAtCut) / 2;
      limit = Math.max(limit, limitAtCut);
      lossLimit = Double.MAX_VALUE;
      knownRate = knownAtCut;
    } else if (loss > MAX_RANDOM_LOSS
        || (loss > randomLoss + LOSS_MARGIN
            && sentRate > Math.min(limit / 2, MIN_RATE_FOR_LOSS_TEST))) {
      rateAtCut = sentRate;
      lossAtCut = loss;
      limitAtCut = limit;
      settling = true;
      knownAtCut = knownRate;
      // A policer's burst can pass for random loss, until the loss grows beyond any such.
      randomLoss = loss > MAX_RANDOM_LOSS ? 0 : randomLoss;

      // A sample that began while the channel was idle understates what got through.
      knownRate =
          Math.min(
              limit, Math.max(delivered, sentRate * Math.min(1, (1 - loss) / (1 - randomLoss))));
      lossLimit = Math.max(MIN_RATE, 0.9 * knownRate);
      cut(lossLimit);
      contention.onCut(limit, now);
    } else {
      randomLoss += Math.min(0, loss - randomLoss) / 16;
      lossLimit = Math.min(ceiling, lossLimit * (1 + 2 * growth(lossLimit)));
    }
  }

  private void cut(double rate) {
    limit = rate;
    congested = true;
  }
}
