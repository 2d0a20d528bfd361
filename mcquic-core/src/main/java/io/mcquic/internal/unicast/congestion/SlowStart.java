package io.mcquic.internal.unicast.congestion;

/**
 * Ends slow start when a queue builds, ahead of the loss of a whole window. After the model of
 * HyStart++ (RFC 9406): growth first slows down, and goes on as before if the delay was a fluke.
 */
final class SlowStart {
  private static final long MIN_RISE_NANOS = 4_000_000;
  private static final long MAX_RISE_NANOS = 16_000_000;

  /** Below this an overshoot costs little, and the queue is likely that of other flows. */
  private static final int SMALL_WINDOW = 128 << 10;

  private static final int CAUTIOUS_ROUNDS = 5;
  private static final double CAUTIOUS_GROWTH = 0.25;

  private long roundStart;
  private long roundMinimum = Long.MAX_VALUE;
  private int delayedRounds;

  /** Returns the share of an acknowledged packet by which the window grows. */
  double growth(long now, long sentAt, double window, RttEstimator rtt) {
    roundMinimum = Math.min(roundMinimum, now - sentAt);
    if (sentAt >= roundStart) {
      long rise = Math.max(MIN_RISE_NANOS, Math.min(MAX_RISE_NANOS, rtt.minimumNanos() / 8));
      boolean delayed = window >= SMALL_WINDOW && roundMinimum > rtt.minimumNanos() + rise;
      delayedRounds = delayed ? delayedRounds + 1 : 0;
      roundStart = now;
      roundMinimum = Long.MAX_VALUE;
    }
    return delayedRounds == 0 ? 1 : CAUTIOUS_GROWTH;
  }

  boolean isOver() {
    return delayedRounds > CAUTIOUS_ROUNDS;
  }
}
