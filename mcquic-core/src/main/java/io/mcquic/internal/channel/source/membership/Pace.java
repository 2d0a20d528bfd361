package io.mcquic.internal.channel.source.membership;

import io.mcquic.internal.channel.Time;

/** How fast a member works through the channel, in symbols per second, and since when it lags. */
final class Pace {
  private static final long SAMPLE = 250 * Time.MILLI;

  private long markSymbols;
  private long markTime;
  private double recent;
  private double best;

  /** Since when each has been true without a break, or never. */
  long linkSlowSince = Time.NEVER;

  long holdingSince = Time.NEVER;
  long backloggedSince = Time.NEVER;
  long caughtUpSince = Time.NEVER;

  /** Whether it has stood still at some time since it began to hold the group back. */
  boolean paused;

  Pace(long symbols, long now) {
    markSymbols = symbols;
    markTime = now;
  }

  void sample(long symbols, long reportInterval, long now) {
    if (now - markTime >= Math.max(SAMPLE, 2 * reportInterval)) {
      recent = (double) (symbols - markSymbols) * Time.SECOND / (now - markTime);
      best = Math.max(best, recent);
      markSymbols = symbols;
      markTime = now;
    }
  }

  double recent() {
    return recent;
  }

  double best() {
    return best;
  }

  /** Returns the start of a spell, given its start so far and whether it lasts. */
  static long since(long start, boolean lasts, long now) {
    return lasts ? Math.min(start, now) : Time.NEVER;
  }
}
