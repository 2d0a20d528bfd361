package io.mcquic.internal.unicast.congestion;

/**
 * When a packet that later ones have overtaken counts as lost (RFC 9002, section 6.1). On a path
 * that has been seen to reorder, only time decides, with an allowance that follows the path.
 */
public final class Reordering {
  private static final int PACKET_THRESHOLD = 3;
  private static final long MAX_ALLOWANCE_NANOS = 25_000_000;

  /** The allowance lapses after so many losses of which none was spurious. */
  private static final int LOSSES_TO_FORGET = 64;

  private final RttEstimator rtt;
  private long allowanceNanos;
  private int lossesLeft;

  public Reordering(RttEstimator rtt) {
    this.rtt = rtt;
  }

  /**
   * When a packet is lost, given how many packet numbers it lies behind the largest acknowledged.
   */
  public long lostAt(long sentAt, long packetsBehind) {
    if (lossesLeft > 0) {
      return sentAt + rtt.lossDelayNanos() + allowanceNanos;
    }
    return packetsBehind >= PACKET_THRESHOLD ? sentAt : sentAt + rtt.lossDelayNanos();
  }

  public void onLoss() {
    if (lossesLeft > 0 && --lossesLeft == 0) {
      allowanceNanos = 0;
    }
  }

  /** A packet that was given up has been acknowledged, so long after it was sent. */
  public void onSpuriousLoss(long delayNanos) {
    lossesLeft = LOSSES_TO_FORGET;
    long needed = (delayNanos - rtt.lossDelayNanos()) * 5 / 4;
    long most = Math.max(MAX_ALLOWANCE_NANOS, rtt.smoothedNanos());
    allowanceNanos = Math.max(allowanceNanos, Math.min(needed, most));
  }
}
