package io.mcquic.internal.channel.source.membership;

import io.mcquic.internal.channel.Time;

/** How fast a member works through the channel, in symbols per second, and since when it lags. */
final class Pace {
  private static final long SAMPLE = 250 * Time.MILLI;
  private static final long STILL_AFTER = 400 * Time.MILLI;

  private long markSymbols;
  private long markTime;
  private double recent;
  private long lastReported;
  private long movedAt;

  /** Since when each has been true without a break, or never. */
  long linkSlowSince = Time.NEVER;

  long caughtUpSince = Time.NEVER;

  Pace(long symbols, long now) {
    markSymbols = symbols;
    markTime = movedAt = now;
  }

  /** Takes the symbol that it has reported, and the one that its path has reached. */
  void sample(long reported, long reached, long reportInterval, long now) {
    movedAt = reported != lastReported ? now : movedAt;
    lastReported = reported;
    if (now - markTime >= Math.max(SAMPLE, 2 * reportInterval)) {
      recent = (double) Math.max(0, reached - markSymbols) * Time.SECOND / (now - markTime);
      markSymbols = reached;
      markTime = now;
    }
  }

  double recent() {
    return recent;
  }

  boolean standsStill(long reportInterval, long now) {
    return now - movedAt > STILL_AFTER + reportInterval;
  }

  /** Returns the start of a spell, given its start so far and whether it lasts. */
  static long since(long start, boolean lasts, long now) {
    return lasts ? Math.min(start, now) : Time.NEVER;
  }
}
