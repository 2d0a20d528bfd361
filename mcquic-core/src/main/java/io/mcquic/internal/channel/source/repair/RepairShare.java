package io.mcquic.internal.channel.source.repair;

import io.mcquic.internal.channel.Time;

/**
 * Bounds the multicast repairs that one member can cause to one for every two symbols sent, which
 * is enough for 30% loss. What it asks for beyond that is sent by unicast, at its own cost.
 */
public final class RepairShare {
  private static final double PER_SYMBOL = 0.5;
  private static final double PER_SECOND = 20;
  private static final double INITIAL = 128;

  /** Enough for the overflow of a socket buffer. */
  private static final double MAX = 1024;

  private double tokens = INITIAL;
  private long head;
  private long time;

  public RepairShare(long head, long now) {
    this.head = head;
    this.time = now;
  }

  public void earn(long newHead, long now) {
    tokens =
        Math.min(
            MAX, tokens + (newHead - head) * PER_SYMBOL + (now - time) * PER_SECOND / Time.SECOND);
    head = newHead;
    time = now;
  }

  public boolean hasSome() {
    return tokens >= INITIAL / 8;
  }

  public boolean take(int repairs) {
    if (tokens < repairs) {
      return false;
    }
    tokens -= repairs;
    return true;
  }
}
