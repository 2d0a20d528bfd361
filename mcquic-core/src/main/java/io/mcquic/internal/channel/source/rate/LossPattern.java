package io.mcquic.internal.channel.source.rate;

import io.mcquic.internal.channel.Blocks;

/**
 * Tells a full queue from random loss. Packets leave in bursts, so a queue drops several in a row,
 * which chance does only as often as it drops one.
 */
final class LossPattern {
  private static final int RUNS_REMEMBERED = 24;
  private static final double MAX_CHANCE = 0.3;
  private static final double MARGIN = 0.17;

  private long scanned;
  private double longRuns;

  /**
   * Takes the symbols that a member lacks of a block, and returns how many runs of them are news.
   */
  int onMissing(long block, long missing) {
    long fresh = missing & Blocks.mask(block, scanned, Blocks.start(block + 1));
    if (fresh == 0) {
      return 0;
    }
    scanned = Blocks.start(block + 1) - Long.numberOfLeadingZeros(fresh);
    long starts = fresh & ~(fresh << 1);
    int runs = Long.bitCount(starts);
    double share = (double) Long.bitCount(starts & (fresh >>> 1)) / runs;
    longRuns += (share - longRuns) * runs / (RUNS_REMEMBERED + runs);
    return runs;
  }

  boolean showsFullQueue(double loss) {
    return longRuns > Math.min(loss, MAX_CHANCE) + MARGIN;
  }
}
