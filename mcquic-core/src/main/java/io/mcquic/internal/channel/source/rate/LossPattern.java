package io.mcquic.internal.channel.source.rate;

import io.mcquic.internal.channel.Blocks;

/**
 * Tells a full queue from random loss. Packets leave in bursts, so a queue drops several in a row,
 * which chance does only as often as it drops one.
 */
final class LossPattern {
  private static final int RUNS_REMEMBERED = 24;

  /** One member that is wrong slows the whole group, so chance must stay far from the threshold. */
  private static final double MARGIN = 0.25;

  private static final double CERTAIN = 0.75;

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
    return longRuns > Math.min(CERTAIN, 2 * loss + MARGIN);
  }
}
