package io.mcquic.internal.unicast.congestion;

/** The round-trip estimate of RFC 9002, section 5. */
public final class RttEstimator {
  /**
   * A third of the RFC's: most of our peers are near, and a lost first packet should cost little.
   */
  private static final long INITIAL_NANOS = 100_000_000;

  private static final long GRANULARITY_NANOS = 1_000_000;

  /** The least sample of the last one to two periods. */
  private static final class Minimum {
    private final long periodNanos;
    private long value = INITIAL_NANOS;
    private long ofPeriod;
    private long periodStart;

    Minimum(long periodNanos) {
      this.periodNanos = periodNanos;
    }

    void add(long now, long sample, boolean first) {
      if (first || now - periodStart > periodNanos) {
        value = first ? sample : ofPeriod;
        ofPeriod = sample;
        periodStart = now;
      }
      ofPeriod = Math.min(ofPeriod, sample);
      value = Math.min(value, sample);
    }
  }

  /** It forgets, so that it follows a change of route. */
  private final Minimum minimum = new Minimum(10_000_000_000L);

  private final Minimum standing = new Minimum(50_000_000);

  private long smoothed = INITIAL_NANOS;
  private long variation = INITIAL_NANOS / 2;
  private long latest = INITIAL_NANOS;
  private boolean measured;

  public RttEstimator() {}

  public long smoothedNanos() {
    return smoothed;
  }

  public long minimumNanos() {
    return minimum.value;
  }

  /** The least of the last moments, which shows a standing queue but not a busy host. */
  long standingNanos() {
    return standing.value;
  }

  /** Lets the next sample replace the estimate. */
  public void restart() {
    measured = false;
  }

  public void sample(long now, long sampleNanos, long ackDelayNanos) {
    latest = Math.max(1, sampleNanos);
    minimum.add(now, latest, !measured);
    standing.add(now, latest, !measured);
    if (!measured) {
      measured = true;
      smoothed = latest;
      variation = latest / 2;
      return;
    }
    long adjusted = latest - ackDelayNanos >= minimum.value ? latest - ackDelayNanos : latest;
    variation += (Math.abs(smoothed - adjusted) - variation) / 4;
    smoothed += (adjusted - smoothed) / 8;
  }

  /** How long a packet may trail a later one before it is lost (section 6.1.2). */
  long lossDelayNanos() {
    return Math.max(GRANULARITY_NANOS, Math.max(smoothed, latest) * 9 / 8);
  }

  /** The probe timeout without the peer's acknowledgement delay (section 6.2.1). */
  public long probeTimeoutNanos() {
    return smoothed + Math.max(GRANULARITY_NANOS, 4 * variation);
  }
}
