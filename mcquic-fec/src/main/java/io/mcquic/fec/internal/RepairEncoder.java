package io.mcquic.fec.internal;

import static io.mcquic.fec.internal.SymbolWindow.BLOCK;

/**
 * Makes repair symbols. The repair of row r over a run of symbols is the sum of alpha^(r * (s mod
 * 64)) times symbol s, each zero-padded to the longest.
 */
public final class RepairEncoder {
  /** The number of distinct rows, which are numbered from 0. */
  public static final int ROWS = Gf256.ORDER;

  private final Combiner combiner;

  /** Makes an encoder for symbols of at most this many bytes. */
  public RepairEncoder(int symbolSize) {
    combiner = new Combiner(symbolSize);
  }

  /** Returns the length of a repair, which is that of the longest symbol covered. */
  public static int lengthOf(SymbolWindow window, long first, int count) {
    int longest = 0;
    for (int i = 0; i < count; i++) {
      longest = Math.max(longest, window.length(first + i));
    }
    return longest;
  }

  /**
   * Writes one repair and returns its length.
   *
   * @throws IllegalArgumentException if the run crosses a block's end, a symbol of it is not held,
   *     or there is no such row
   */
  public int encode(
      SymbolWindow window, long first, int count, int row, byte[] out, int outOffset) {
    long run = SymbolWindow.runMask(first, count);
    if (run == 0 || (run & ~window.presentMask(first / BLOCK)) != 0 || row < 0 || row >= ROWS) {
      throw new IllegalArgumentException(
          "cannot make row " + row + " over " + count + " symbols from " + first);
    }
    int longest = 0;
    for (int i = 0; i < count; i++) {
      long id = first + i;
      int length = window.length(id);
      longest = Math.max(longest, length);
      combiner.add(
          Gf256.coefficient(row, (int) (id % BLOCK)), window.array(id), window.offset(id), length);
    }
    combiner.finish(out, outOffset, longest);
    return longest;
  }
}
