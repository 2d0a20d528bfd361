package io.mcquic.internal.wire;

/** Bounds how often a peer can make us do something. It starts full. Times are in nanoseconds. */
public final class TokenBucket {
  private final double perNano;
  private final double burst;
  private double tokens;
  private long filledAt;

  public TokenBucket(double perSecond, double burst) {
    perNano = perSecond / 1e9;
    this.burst = burst;
    tokens = burst;
  }

  /** Takes so many tokens, or none and returns false. */
  public boolean tryTake(long now, double count) {
    tokens = Math.min(burst, tokens + perNano * (double) Math.max(0, now - filledAt));
    filledAt = now;
    if (tokens < count) {
      return false;
    }
    tokens -= count;
    return true;
  }
}
