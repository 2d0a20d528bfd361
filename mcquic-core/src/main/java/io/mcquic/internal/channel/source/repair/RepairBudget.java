package io.mcquic.internal.channel.source.repair;

import io.mcquic.internal.channel.Blocks;

/**
 * Bounds the repairs that take the place of waiting data, to what the usual member's loss explains
 * and a little more. So no minority, however large, can fill the channel with them. Repairs that go
 * while no data waits are free.
 */
public final class RepairBudget {
  private static final double FOR_A_MINORITY = 0.03;
  private static final double MARGIN = 1.15;

  /**
   * What can be saved up: enough for the overflow of a socket buffer, but no long time at a low
   * rate.
   */
  private static final double MAX = 1024;

  private static final double MAX_SECONDS = 0.2;

  private double tokens = MAX;
  private long head;
  private boolean dataWaits;

  /** Earns for the symbols that have been sent since the last call. */
  public void earn(
      long newHead, boolean waits, double usualLoss, int peers, double packetsPerSecond) {
    tokens = Math.min(tokens, Math.max(Blocks.SIZE, MAX_SECONDS * packetsPerSecond));
    if (newHead > head) {
      tokens =
          Math.min(
              MAX,
              tokens
                  + (double) (newHead - head)
                      * (waits
                          ? FOR_A_MINORITY + MARGIN * explained(Math.min(0.5, usualLoss), peers)
                          : 1));
    }
    head = newHead;
    dataWaits = waits;
  }

  /** Returns the repairs per symbol that the unluckiest of so many needs in a block. */
  private static double explained(double loss, int peers) {
    return (loss + Math.sqrt(2 * Math.log(Math.max(1, peers)) * loss / Blocks.SIZE)) / (1 - loss);
  }

  /** Takes repairs from this budget and from a peer's share, or from neither. */
  public boolean take(int repairs, RepairShare share) {
    if ((dataWaits && tokens < repairs) || !share.take(repairs)) {
      return false;
    }
    tokens -= dataWaits ? repairs : 0;
    return true;
  }
}
