package io.mcquic.internal.channel.source.rate;

import io.mcquic.internal.channel.Time;

/**
 * Decides when a path is shared as TCP shares it, by a {@link FairWindow}: while other flows fill
 * its queue, or while that is too short to show as delay.
 */
final class Contention {
  /** A queue that stands while less than this share of the best rate arrives is not ours alone. */
  private static final double CONTESTED_SHARE = 0.75;

  private static final long PEAK_MEMORY = 60 * Time.SECOND;

  /** A queue is taken to be short for this long after it was full. */
  private static final long OVERFLOW_MEMORY = 10 * Time.SECOND;

  /** Loss this soon after a long delay is that of a long queue. */
  private static final long DELAY_MEMORY = 200 * Time.MILLI;

  /** A fair window loses less than this to a queue. A policer or a bad cable can take more. */
  private static final double MAX_LOSS = 0.13;

  /** Where the loss comes with a queue, windows of a few packets can lose this much in a sample. */
  private static final double MAX_QUEUE_LOSS = 0.35;

  private static final double VISIBLE_QUEUE_SECONDS = 0.002;

  /** For this long, loss may be that of the rate before. */
  private static final long SETTLING = Time.SECOND;

  private static final long DISTRUST = 30 * Time.SECOND;

  private final LossPattern pattern = new LossPattern();
  private final FairWindow window = new FairWindow();
  private double previousRate;
  private double peak;
  private long peakAt;
  private boolean contested;
  private long overflowAt = Time.LONG_AGO;
  private long delayedAt = Time.LONG_AGO;
  private long queuedAt = Time.LONG_AGO;
  private long windowedSince = Time.NEVER;
  private long distrustUntil = Time.LONG_AGO;
  private double previousLoss;

  boolean isWindowed() {
    return windowedSince != Time.NEVER;
  }

  /** A queue that shows as delay is kept short by that, where a window would keep filling it. */
  boolean overflows(long now) {
    return now - overflowAt < OVERFLOW_MEMORY && overflowAt > delayedAt + DELAY_MEMORY;
  }

  double fairRate() {
    return window.bytesPerSecond();
  }

  void onMissing(long block, long missing, double loss, double bytesPerSecond, long now) {
    if (pattern.onMissing(block, missing) > 0) {
      window.onLoss(bytesPerSecond, now);
      overflowAt = pattern.showsFullQueue(loss) ? now : overflowAt;
    }
  }

  /** Learns of more delay than is tolerated, whatever its cause. */
  void onLongDelay(long now) {
    delayedAt = now;
  }

  /** Takes the seconds of queue in this report, the least of two reports, and what is tolerated. */
  void onReport(
      double queue,
      double standing,
      double target,
      double bytesPerSecond,
      long roundTrip,
      long now) {
    queuedAt = standing > VISIBLE_QUEUE_SECONDS ? now : queuedAt;
    // A member that stalls reports too little, and then too much.
    double least = Math.min(bytesPerSecond, previousRate);
    double most = Math.max(bytesPerSecond, previousRate);
    previousRate = bytesPerSecond;
    peak = Math.max(least, peak * Math.exp((double) (peakAt - now) / PEAK_MEMORY));
    peakAt = now;
    window.onReport(roundTrip, bytesPerSecond, now);
    contested =
        queue > target / 2 && (contested || (standing > target && most < CONTESTED_SHARE * peak));
    boolean windowed = (contested || overflows(now)) && now >= distrustUntil;
    if (windowed && contested && !isWindowed()) {
      window.cover(bytesPerSecond);
    }
    windowedSince = windowed ? Math.min(windowedSince, now) : Time.NEVER;
  }

  /** Learns of a cut for loss. Nothing but a policer should hold a flow far below its window. */
  void onCut(double bytesPerSecond, long now) {
    overflowAt = bytesPerSecond < fairRate() / 4 && window.hasLost() ? now : overflowAt;
  }

  void onLossSample(double loss, long now) {
    double most = now - queuedAt < SETTLING ? MAX_QUEUE_LOSS : MAX_LOSS;
    if (isWindowed() && now - windowedSince > SETTLING && Math.min(loss, previousLoss) >= most) {
      windowedSince = Time.NEVER;
      distrustUntil = now + DISTRUST;
    }
    previousLoss = loss;
  }
}
