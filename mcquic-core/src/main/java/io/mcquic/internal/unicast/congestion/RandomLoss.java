package io.mcquic.internal.unicast.congestion;

/**
 * Tells whether a LAN loses packets at random, as a bad cable or a radio does.
 *
 * <p>A full queue drops the end of a burst, so a loss that the rest of its burst survives has
 * another cause. A managed queue drops single packets too, but only once it delays them by 5 ms.
 */
final class RandomLoss {
  private static final int MIN_SURVIVORS = 2;
  private static final long MAX_RTT_NANOS = 4_000_000;

  /** Losses near the end of a burst prove nothing, so a minority of clear cases must do. */
  private static final double MIN_CLEAR_CASES = 0.3;

  private static final int CASE_MEMORY = 16;

  /** Beyond this share of packets, loss is answered whatever its cause. */
  private static final double MAX_LOSS = 0.1;

  /** Less than this is not worth ignoring, and may be long past. */
  private static final double MIN_LOSS = 0.0005;

  private static final int LOSS_MEMORY = 256;

  private double clearCases;
  private double loss;

  void onAcked() {
    loss -= loss / LOSS_MEMORY;
  }

  void onLost(int survivors) {
    loss += (1 - loss) / LOSS_MEMORY;
    clearCases += ((survivors >= MIN_SURVIVORS ? 1 : 0) - clearCases) / CASE_MEMORY;
  }

  boolean isLikely(long standingRttNanos) {
    return standingRttNanos < MAX_RTT_NANOS
        && clearCases > MIN_CLEAR_CASES
        && loss > MIN_LOSS
        && loss < MAX_LOSS;
  }
}
