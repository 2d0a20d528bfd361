package io.mcquic.fec.internal;

import static io.mcquic.fec.internal.SymbolWindow.BLOCK;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Stores repairs until they determine missing symbols, and puts those into the window.
 *
 * <p>It decides by rank, since a subset of Vandermonde rows can be singular. Repairs that
 * contradict the symbols give wrong bytes, but never an exception.
 */
public final class RepairDecoder {
  private final SymbolWindow window;
  private final int symbolSize;
  private final int maxRepairs;

  /** The blocks that have repairs, in ascending order. */
  private final List<Block> blocks = new ArrayList<>();

  private final ArrayDeque<Block> spareBlocks = new ArrayDeque<>();
  private final ArrayDeque<Repair> spareRepairs = new ArrayDeque<>();
  private final Equations scratch = new Equations();
  private @Nullable Combiner combiner;
  private int size;

  /** Makes a decoder that stores at most this many repairs; those of the highest block give way. */
  public RepairDecoder(SymbolWindow window, int symbolSize, int maxRepairs) {
    this.window = window;
    this.symbolSize = symbolSize;
    this.maxRepairs = maxRepairs;
  }

  /** Returns the number of repairs stored. */
  public int size() {
    return size;
  }

  /**
   * Copies and stores a repair. Returns false, and stores nothing, if it is malformed, starts below
   * the window, tells nothing new or finds no room. As for {@link SymbolWindow#put}, the caller
   * bounds how far above the window's start it may lie.
   */
  public boolean addRepair(long first, int count, int row, byte[] src, int offset, int length) {
    long cover = SymbolWindow.runMask(first, count);
    long number = first / BLOCK;
    if (first < window.start() || (cover & ~window.presentMask(number)) == 0) {
      return false;
    }
    if (row < 0 || row >= RepairEncoder.ROWS || length < 0 || length > symbolSize) {
      return false;
    }
    Block block = current(number);
    if (size >= maxRepairs && (size == 0 || number >= blocks.get(blocks.size() - 1).number)) {
      return false;
    }
    if (block == null) {
      block = open(number);
    }
    if (!block.equations.add(cover, row)) {
      return false;
    }
    if (size >= maxRepairs) {
      evictHighest();
    }
    Repair repair = spareRepairs.isEmpty() ? new Repair() : spareRepairs.removeLast();
    repair.first = first;
    repair.cover = cover;
    repair.row = row;
    repair.length = length;
    if (length > repair.data.length) {
      repair.data = new byte[length];
    }
    System.arraycopy(src, offset, repair.data, 0, length);
    block.repairs.add(repair);
    size++;
    return true;
  }

  /**
   * Puts every symbol of a block that the stored repairs determine into the window, and returns
   * their mask. Each gets the length of the longest repair used, so it may end in added zeros.
   */
  public long recover(long number) {
    Block block = current(number);
    if (block == null) {
      return 0;
    }
    long recovered = 0;
    for (int equation = 0; equation < block.equations.rank(); equation++) {
      int column = block.equations.solvedSymbol(equation);
      if (column >= 0) {
        solve(block, equation, column);
        recovered |= 1L << column;
      }
    }
    if (recovered != 0) {
      rebuild(block, window.start());
    }
    return recovered;
  }

  /**
   * Returns how many more independent repairs these missing symbols of a block need at least. It is
   * 0 only if {@link #recover} would give them all.
   */
  public int needed(long number, long missingMask) {
    long absent = ~window.presentMask(number);
    int missing = Long.bitCount(missingMask & absent);
    Block block = current(number);
    if (block == null) {
      return missing;
    }
    // Equations that are spent on the other absent symbols say nothing about these.
    scratch.reset(absent & ~missingMask);
    for (int i = 0; i < block.repairs.size(); i++) {
      scratch.add(block.repairs.get(i).cover, block.repairs.get(i).row);
    }
    return missing - (block.equations.rank() - scratch.rank());
  }

  /** Drops the repairs that start below an id. */
  public void discardBelow(long id) {
    while (!blocks.isEmpty() && blocks.get(0).startsBelow(id)) {
      rebuild(blocks.get(0), id);
    }
  }

  /** Drops all repairs. */
  public void clear() {
    while (!blocks.isEmpty()) {
      evictHighest();
    }
  }

  /** Returns a block's repairs, brought up to date with the window, or null if none is of use. */
  private @Nullable Block current(long number) {
    int index = search(number);
    if (index < 0) {
      return null;
    }
    Block block = blocks.get(index);
    if (block.stale
        || block.equations.unknown() != ~window.presentMask(number)
        || block.startsBelow(window.start())) {
      rebuild(block, window.start());
    }
    return block.repairs.isEmpty() ? null : block;
  }

  /** Eliminates afresh, dropping the repairs that start too low or no longer tell anything. */
  private void rebuild(Block block, long lowestFirst) {
    block.equations.reset(~window.presentMask(block.number));
    block.stale = false;
    int kept = 0;
    for (int i = 0; i < block.repairs.size(); i++) {
      Repair repair = block.repairs.get(i);
      if (repair.first >= lowestFirst && block.equations.add(repair.cover, repair.row)) {
        block.repairs.set(i, block.repairs.set(kept++, repair));
      }
    }
    truncate(block, kept);
  }

  private void evictHighest() {
    Block highest = blocks.get(blocks.size() - 1);
    highest.stale = true;
    truncate(highest, highest.repairs.size() - 1);
  }

  private void truncate(Block block, int kept) {
    while (block.repairs.size() > kept) {
      spareRepairs.addLast(block.repairs.remove(block.repairs.size() - 1));
      size--;
    }
    if (kept == 0) {
      spareBlocks.addLast(blocks.remove(search(block.number)));
    }
  }

  private void solve(Block block, int equation, int column) {
    if (combiner == null) {
      combiner = new Combiner(symbolSize);
    }
    Equations equations = block.equations;
    int length = 0;
    for (int i = 0; i < block.repairs.size(); i++) {
      int coefficient = equations.repairCoefficient(equation, i);
      if (coefficient != 0) {
        Repair repair = block.repairs.get(i);
        combiner.add(coefficient, repair.data, 0, repair.length);
        length = Math.max(length, repair.length);
      }
    }
    long base = block.number * BLOCK;
    for (long known = ~equations.unknown(); known != 0; known &= known - 1) {
      int other = Long.numberOfTrailingZeros(known);
      combiner.add(
          equations.symbolCoefficient(equation, other),
          window.array(base + other),
          window.offset(base + other),
          window.length(base + other));
    }
    combiner.finish(window.put(base + column, length), window.offset(base + column), length);
  }

  private Block open(long number) {
    Block block = spareBlocks.isEmpty() ? new Block() : spareBlocks.removeLast();
    block.number = number;
    block.stale = false;
    block.equations.reset(~window.presentMask(number));
    blocks.add(~search(number), block);
    return block;
  }

  /** Returns a block's index, or the complement of where it belongs. */
  private int search(long number) {
    int low = 0;
    int high = blocks.size() - 1;
    while (low <= high) {
      int middle = (low + high) >>> 1;
      long found = blocks.get(middle).number;
      if (found == number) {
        return middle;
      } else if (found < number) {
        low = middle + 1;
      } else {
        high = middle - 1;
      }
    }
    return ~low;
  }

  private static final class Block {
    final List<Repair> repairs = new ArrayList<>();
    final Equations equations = new Equations();
    long number;

    /** Whether the equations still draw on a repair that was evicted. */
    boolean stale;

    boolean startsBelow(long id) {
      if (id > number * BLOCK) {
        for (int i = 0; i < repairs.size(); i++) {
          if (repairs.get(i).first < id) {
            return true;
          }
        }
      }
      return false;
    }
  }

  private static final class Repair {
    byte[] data = new byte[0];
    long first;
    long cover;
    int row;
    int length;
  }
}
