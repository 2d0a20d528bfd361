package io.mcquic.internal.channel.source.rate;

import io.mcquic.internal.channel.Time;

/**
 * The window that a CUBIC flow (RFC 9438) would have on a member's path. Such flows fill a queue
 * until it drops, so one that yields to delay alone would starve beside them.
 *
 * <p>The rate follows it only at reports, so a shorter round trip than theirs counts as one.
 */
final class FairWindow {
  private static final double C = 0.4;
  private static final double BETA = 0.7;
  private static final int SEGMENT = 1460;
  private static final int MIN_BYTES = 3 * SEGMENT;

  /** A shorter queue than this does not show in the reports. */
  private static final long MIN_ROUND_TRIP = Time.MILLI;

  private double bytes = Double.MAX_VALUE;
  private double secondsToPlateau;
  private long roundTrip = MIN_ROUND_TRIP;
  private long grownAt;
  private long shrunkAt = Time.LONG_AGO;

  /** Takes the round trip with its queue. A window that is not used does not grow. */
  void onReport(long roundTripNanos, double bytesPerSecond, long now) {
    // A report has the least queue of its period, so one that is lower says little.
    long sample = Math.max(MIN_ROUND_TRIP, roundTripNanos);
    roundTrip = Math.max(sample, roundTrip + (sample - roundTrip) / 4);
    if (bytes < 2 * inFlight(bytesPerSecond)) {
      double elapsed = (double) Math.min(now - grownAt, roundTrip);
      double past = (double) (now - shrunkAt) / Time.SECOND - secondsToPlateau;
      double segments = Math.max(elapsed / roundTrip, 3 * C * past * past * elapsed / Time.SECOND);
      bytes += Math.min(bytes / 4, SEGMENT * segments);
    }
    grownAt = now;
  }

  void onLoss(double bytesPerSecond, long now) {
    if (now - shrunkAt >= roundTrip && grownAt > shrunkAt) {
      double plateau = Math.min(bytes, inFlight(bytesPerSecond));
      bytes = Math.max(MIN_BYTES, BETA * plateau);
      secondsToPlateau = Math.cbrt((1 - BETA) * plateau / SEGMENT / C);
      shrunkAt = now;
    }
  }

  /** Makes room for a rate, since a window from before a queue arose would choke it. */
  void cover(double bytesPerSecond) {
    bytes = Math.max(bytes, inFlight(bytesPerSecond));
  }

  boolean hasLost() {
    return shrunkAt != Time.LONG_AGO;
  }

  double bytesPerSecond() {
    return bytes / roundTrip * Time.SECOND;
  }

  private double inFlight(double bytesPerSecond) {
    return bytesPerSecond * roundTrip / Time.SECOND;
  }
}
