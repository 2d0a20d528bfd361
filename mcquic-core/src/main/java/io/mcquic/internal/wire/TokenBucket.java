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
    boolean enough = available(now) >= count;
    tokens -= enough ? count : 0;
    return enough;
  }

  /** Takes tokens for work that has been done, even beyond what there is. */
  public void charge(double count) {
    tokens -= count;
  }

  public double available(long now) {
    tokens = Math.min(burst, tokens + perNano * (double) Math.max(0, now - filledAt));
    filledAt = now;
    return tokens;
  }
}
