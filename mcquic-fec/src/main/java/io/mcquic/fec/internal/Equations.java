package io.mcquic.fec.internal;

import static io.mcquic.fec.internal.SymbolWindow.BLOCK;

import java.util.Arrays;

/**
 * The coefficients of one block's repairs, in reduced row echelon form over the unknown symbols.
 *
 * <p>An equation has a coefficient for each symbol of the block and then one for each repair, in
 * the order added; all those terms sum to zero. Elimination thus never touches a symbol's bytes,
 * and a solved symbol costs one combination.
 */
final class Equations {
  private final byte[][] rows = new byte[BLOCK][];
  private final int[] pivots = new int[BLOCK];
  private long unknown;
  private int rank;

  /** Forgets all equations and names the unknown symbols. */
  void reset(long unknownMask) {
    unknown = unknownMask;
    rank = 0;
  }

  long unknown() {
    return unknown;
  }

  int rank() {
    return rank;
  }

  /** Adds the equation of a repair, unless it follows from the others. */
  boolean add(long cover, int row) {
    if ((cover & unknown) == 0 || rank == Long.bitCount(unknown)) {
      return false;
    }
    byte[] added = start(cover, row);
    int width = BLOCK + rank + 1;
    for (int i = 0; i < rank; i++) {
      eliminate(added, i, width);
    }
    int pivot = firstUnknown(added, unknown);
    if (pivot < 0) {
      return false;
    }
    Gf256.scale(added, Gf256.inverse(added[pivot] & 0xff), width);
    pivots[rank] = pivot;
    for (int i = 0; i < rank; i++) {
      eliminate(rows[i], rank, width);
    }
    rank++;
    return true;
  }

  /** Returns the symbol that an equation determines, or -1 if it still has several unknowns. */
  int solvedSymbol(int equation) {
    int pivot = pivots[equation];
    return firstUnknown(rows[equation], unknown & ~(1L << pivot)) < 0 ? pivot : -1;
  }

  int symbolCoefficient(int equation, int column) {
    return rows[equation][column] & 0xff;
  }

  int repairCoefficient(int equation, int repair) {
    return rows[equation][BLOCK + repair] & 0xff;
  }

  private byte[] start(long cover, int row) {
    if (rows[rank] == null) {
      rows[rank] = new byte[2 * BLOCK];
    }
    byte[] equation = rows[rank];
    Arrays.fill(equation, (byte) 0);
    for (long rest = cover; rest != 0; rest &= rest - 1) {
      int column = Long.numberOfTrailingZeros(rest);
      equation[column] = (byte) Gf256.coefficient(row, column);
    }
    equation[BLOCK + rank] = 1;
    return equation;
  }

  private void eliminate(byte[] target, int equation, int width) {
    int factor = target[pivots[equation]] & 0xff;
    if (factor != 0) {
      Gf256.multiplyAdd(target, rows[equation], factor, width);
    }
  }

  private static int firstUnknown(byte[] equation, long candidates) {
    for (long rest = candidates; rest != 0; rest &= rest - 1) {
      int column = Long.numberOfTrailingZeros(rest);
      if (equation[column] != 0) {
        return column;
      }
    }
    return -1;
  }
}
