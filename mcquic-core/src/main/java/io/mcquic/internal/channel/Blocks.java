package io.mcquic.internal.channel;

import io.mcquic.fec.internal.SymbolWindow;

/** Arithmetic on the blocks of 64 symbols that repairs and NACKs refer to. */
public final class Blocks {
  public static final int SIZE = SymbolWindow.BLOCK;

  private Blocks() {}

  public static long of(long symbol) {
    return SymbolWindow.blockOf(symbol);
  }

  public static long start(long block) {
    return block * SIZE;
  }

  /** Returns the bits of a block that stand for symbols in {@code from..to-1}. */
  public static long mask(long block, long from, long to) {
    return below(to - start(block)) & ~below(from - start(block));
  }

  private static long below(long position) {
    return position <= 0 ? 0 : position >= SIZE ? -1L : (1L << position) - 1;
  }
}
