package io.mcquic.internal.unicast.congestion;

/** The round-trip estimate of RFC 9002, section 5. */
public final class RttEstimator {
  /**
   * A third of the RFC's: most of our peers are near, and a lost first packet should cost little.
   */
  private static final long INITIAL_NANOS = 100_000_000;

  private static final long GRANULARITY_NANOS = 1_000_000;

  /** The minimum covers one to two such periods, so that it follows a change of route. */
  private static final long MINIMUM_PERIOD_NANOS = 10_000_000_000L;

  private long smoothed = INITIAL_NANOS;
  private long variation = INITIAL_NANOS / 2;
  private long latest = INITIAL_NANOS;
  private long minimum = INITIAL_NANOS;
  private long periodMinimum;
  private long periodStart;
  private boolean measured;

  public RttEstimator() {}

  public long smoothedNanos() {
    return smoothed;
  }

  public long minimumNanos() {
    return minimum;
  }

  /** Lets the next sample replace the estimate. */
  public void restart() {
    measured = false;
  }

  public void sample(long now, long sampleNanos, long ackDelayNanos) {
    latest = Math.max(1, sampleNanos);
    if (!measured) {
      measured = true;
      smoothed = latest;
      variation = latest / 2;
      minimum = latest;
      periodMinimum = latest;
      periodStart = now;
      return;
    }
    if (now - periodStart > MINIMUM_PERIOD_NANOS) {
      minimum = periodMinimum;
      periodMinimum = latest;
      periodStart = now;
    }
    periodMinimum = Math.min(periodMinimum, latest);
    minimum = Math.min(minimum, latest);
    long adjusted = latest - ackDelayNanos >= minimum ? latest - ackDelayNanos : latest;
    variation += (Math.abs(smoothed - adjusted) - variation) / 4;
    smoothed += (adjusted - smoothed) / 8;
  }

  /** How long a packet may trail a later one before it is lost (section 6.1.2). */
  public long lossDelayNanos() {
    return Math.max(GRANULARITY_NANOS, Math.max(smoothed, latest) * 9 / 8);
  }

  /** The probe timeout without the peer's acknowledgement delay (section 6.2.1). */
  public long probeTimeoutNanos() {
    return smoothed + Math.max(GRANULARITY_NANOS, 4 * variation);
  }
}
