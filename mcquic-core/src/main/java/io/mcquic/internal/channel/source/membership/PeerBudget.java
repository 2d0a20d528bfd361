package io.mcquic.internal.channel.source.membership;

import io.mcquic.internal.wire.TokenBucket;

/**
 * The feedback that one peer may have the server work on, in all its channels. Memberships that
 * share a budget are one peer.
 */
public final class PeerBudget {
  /**
   * A unit is a frame, a block with losses, or a few proofs looked at. That suits 10 Gbit/s at 5%
   * loss.
   */
  public static final int UNITS_PER_SECOND = 50_000;

  private final TokenBucket work = new TokenBucket(UNITS_PER_SECOND, UNITS_PER_SECOND / 5.0);

  public boolean hasRoom(long now) {
    return work.available(now) > 0;
  }

  public void charge(double units) {
    work.charge(units);
  }
}
