package io.mcquic.internal.unicast.congestion;

import java.util.Arrays;

/**
 * A window and a pace that follow the delivered rate, after the model of BBR.
 *
 * <p>This departs from RFC 9002's NewReno, which takes every loss for congestion and all but stops
 * at 5% random loss. Here a bottleneck shows as a delivered rate that no longer follows the pace.
 * The rate is measured in rounds. After slow start the pace is the best recent rate, with a probe
 * above it and a drain below it in each cycle of rounds; the window bounds the queue meanwhile.
 */
public final class CongestionController {
  public static final int MAX_WINDOW = 8 << 20;

  private static final int PACKET = 1252;

  /** Enough packets that a fifth can be lost and acknowledgements still keep the sender going. */
  private static final int MIN_WINDOW = 16 * PACKET;

  /** Event loops and busy hosts add about this much to a round trip, whatever the network. */
  private static final long JITTER_NANOS = 10_000_000;

  /** What the pacer lets out at once after a pause: about the precision of its timer. */
  private static final long BURST_NANOS = 2_000_000;

  private static final int CYCLE_ROUNDS = 10;
  private static final int PROBE_ROUNDS = 2;
  private static final int DRAIN_ROUNDS = 2;
  private static final double PROBE_GAIN = 1.25;
  private static final double DRAIN_GAIN = 0.75;
  private static final double GROWTH = 1.1;
  private static final int FLAT_ROUNDS_TO_END_SLOW_START = 3;

  /** A probe makes up for loss up to this share, so that it can still raise the delivered rate. */
  private static final double TOLERATED_LOSS = 0.25;

  private final RttEstimator rtt;

  /** Delivered bytes per nanosecond in the last rounds in which we had enough to send. */
  private final double[] rates = new double[CYCLE_ROUNDS + PROBE_ROUNDS];

  private int newestRate;
  private double bestRate;
  private double lossShare;
  private boolean slowStart = true;
  private int flatRounds;
  private int phase;
  private long window = MIN_WINDOW;

  private long roundStart;
  private long roundAcked;
  private long roundLost;
  private boolean roundRanDry;
  private boolean dry = true;

  private double credit = MIN_WINDOW;
  private long creditTime;

  public CongestionController(RttEstimator rtt) {
    this.rtt = rtt;
  }

  /** When a full packet may leave: now, later, or never until something is acknowledged. */
  public long nextSendTime(long now, long bytesInFlight) {
    if (bytesInFlight + PACKET > window) {
      return Long.MAX_VALUE;
    }
    double pace = pace();
    // A sender that woke late may catch up; one that had nothing to send may not.
    double depth = Math.max(MIN_WINDOW / 2.0, pace * (dry ? BURST_NANOS : JITTER_NANOS));
    credit = Math.min(depth, credit + pace * (double) (now - creditTime));
    creditTime = now;
    if (credit >= PACKET) {
      return now;
    }
    // Waiting for a millisecond's worth keeps timers rare and batches large.
    double wanted = Math.max(PACKET, pace * BURST_NANOS / 2);
    return now + 1 + (long) ((wanted - credit) / pace);
  }

  private double pace() {
    if (slowStart) {
      return 2.0 * (double) window / (double) rtt.smoothedNanos();
    }
    double gain =
        phase < PROBE_ROUNDS
            ? PROBE_GAIN / (1 - Math.min(lossShare, TOLERATED_LOSS))
            : phase < PROBE_ROUNDS + DRAIN_ROUNDS ? DRAIN_GAIN : 1;
    return gain * Math.max(bestRate, MIN_WINDOW / 2.0 / (double) roundNanos());
  }

  private long roundNanos() {
    return Math.max(rtt.smoothedNanos(), JITTER_NANOS);
  }

  public void onSent(long now, int bytes, long bytesInFlightBefore) {
    if (dry && bytesInFlightBefore == 0 && now - roundStart > roundNanos()) {
      startRound(now);
    }
    dry = false;
    credit = Math.max(-MIN_WINDOW, credit - bytes);
  }

  /** The sender could have sent more, so this round says little about the path. */
  public void onNothingToSend() {
    dry = true;
    roundRanDry = true;
  }

  public void onLost(int bytes) {
    roundLost += bytes;
  }

  public void onAcked(long now, long bytes, long bytesInFlightBefore) {
    roundAcked += bytes;
    if (slowStart && bytesInFlightBefore * 2 >= window) {
      window = Math.min(MAX_WINDOW, window + bytes);
    }
    if (now - roundStart >= roundNanos()) {
      endRound((double) roundAcked / (double) (now - roundStart));
      startRound(now);
    }
  }

  private void startRound(long now) {
    roundStart = now;
    roundAcked = 0;
    roundLost = 0;
    roundRanDry = dry;
  }

  private void endRound(double rate) {
    boolean grew = rate > bestRate * GROWTH;
    if (!roundRanDry || rate > bestRate) {
      newestRate = (newestRate + 1) % rates.length;
      rates[newestRate] = rate;
      bestRate = Arrays.stream(rates).max().orElseThrow();
    }
    lossShare += ((double) roundLost / (double) (roundLost + roundAcked) - lossShare) / 8;
    if (!slowStart) {
      // A probe that found room goes on.
      phase = grew && phase <= PROBE_ROUNDS ? 0 : (phase + 1) % CYCLE_ROUNDS;
    } else if (!roundRanDry) {
      flatRounds = grew ? 0 : flatRounds + 1;
      boolean queueing = rtt.smoothedNanos() > 2 * (rtt.minimumNanos() + JITTER_NANOS);
      slowStart = flatRounds < FLAT_ROUNDS_TO_END_SLOW_START && !queueing;
      phase = PROBE_ROUNDS;
    }
    if (!slowStart) {
      double twiceThePipe = 2 * bestRate * (double) (rtt.minimumNanos() + JITTER_NANOS);
      window = Math.max(MIN_WINDOW, Math.min(MAX_WINDOW, (long) twiceThePipe));
    }
  }
}
