package io.mcquic.fec.internal;

import java.util.ArrayDeque;

/**
 * The source symbols that a sender or receiver retains, by consecutive id.
 *
 * <p>The symbols of a block share an array, so that they are written and read in the order of
 * memory, and each counts as zero-padded. The ring grows to span the ids in use, so the caller must
 * bound their distance from {@link #start()}.
 */
public final class SymbolWindow {
  /** The number of ids in a block. A repair covers symbols of one aligned block. */
  public static final int BLOCK = 64;

  private static final int BLOCK_BITS = Integer.numberOfTrailingZeros(BLOCK);

  /**
   * The bytes before each symbol, where a caller may put a header instead of copying the symbol.
   */
  public static final int HEADROOM = 16;

  private static final int MAX_BLOCKS = 1 << 24;

  private final int usualSize;
  private final int symbolSize;

  /** Last in, first out, so that the array most likely in cache is used next. */
  private final ArrayDeque<byte[]> pool = new ArrayDeque<>();

  private long[] masks = new long[1];
  private byte[][] arrays = new byte[1][];
  private int[] lengths = new int[BLOCK];
  private long start;
  private int size;
  private long bytes;

  /** Makes an empty window for symbols of at most this many bytes. */
  public SymbolWindow(int symbolSize) {
    this(symbolSize, symbolSize);
  }

  /** The same where most symbols are shorter: only the blocks of longer ones take more room. */
  public SymbolWindow(int usualSize, int symbolSize) {
    if (symbolSize <= 0) {
      throw new IllegalArgumentException("symbol size must be positive, not " + symbolSize);
    }
    this.symbolSize = symbolSize;
    this.usualSize = usualSize;
  }

  /** Returns the room that the blocks of the held symbols take. */
  public long bytes() {
    return bytes;
  }

  /** Returns the block of an id. Until code is fully compiled, dividing a long costs a call. */
  public static long blockOf(long id) {
    return id >> BLOCK_BITS;
  }

  /** Returns the lowest id that may be held. */
  public long start() {
    return start;
  }

  /** Returns the number of symbols held. */
  public int size() {
    return size;
  }

  /** Returns whether this symbol is held. */
  public boolean contains(long id) {
    return id >= start && (presentMask(blockOf(id)) & bit(id)) != 0;
  }

  /** Returns a mask whose bit i tells whether symbol {@code block * 64 + i} is held. */
  public long presentMask(long block) {
    long distance = block - blockOf(start);
    return distance >= 0 && distance < masks.length ? masks[maskIndex(block)] : 0;
  }

  /** Returns the array in which a symbol that is held lies. Bytes beyond its length are stale. */
  public byte[] array(long id) {
    return arrays[heldIndex(id) >> BLOCK_BITS];
  }

  /** Returns where in its array a symbol that is held starts. */
  public int offset(long id) {
    return ((int) id & (BLOCK - 1)) * strideOf(arrays[maskIndex(blockOf(id))]) + HEADROOM;
  }

  /** Returns the length of a symbol that is held. */
  public int length(long id) {
    return lengths[heldIndex(id)];
  }

  /**
   * Marks a symbol as held and returns its array, for the caller to fill from {@link #offset}. For
   * a symbol that is held already, only the length changes.
   */
  public byte[] put(long id, int length) {
    if (id < start || length < 0 || length > symbolSize) {
      throw new IllegalArgumentException(
          "symbol " + id + " of " + length + " bytes does not fit a window from " + start);
    }
    long block = blockOf(id);
    if (block - blockOf(start) >= masks.length) {
      grow(block - blockOf(start) + 1);
    }
    int slot = maskIndex(block);
    if (masks[slot] == 0 || HEADROOM + length > strideOf(arrays[slot])) {
      widen(slot, length);
    }
    if ((masks[slot] & bit(id)) == 0) {
      masks[slot] |= bit(id);
      size++;
    }
    lengths[index(id)] = length;
    return arrays[slot];
  }

  private static int strideOf(byte[] array) {
    return array.length >> BLOCK_BITS;
  }

  /** Gives a block an array for symbols of a length, with the symbols that it has. */
  private void widen(int slot, int length) {
    int stride =
        HEADROOM + (Math.max(usualSize, length) + Long.BYTES - 1) / Long.BYTES * Long.BYTES;
    byte[] array = pool.pollLast();
    if (array == null || strideOf(array) != stride) {
      array = new byte[BLOCK * stride];
    }
    if (masks[slot] != 0) {
      byte[] old = arrays[slot];
      for (int i = 0; i < BLOCK; i++) {
        System.arraycopy(old, i * strideOf(old), array, i * stride, strideOf(old));
      }
      bytes -= old.length;
    }
    arrays[slot] = array;
    bytes += array.length;
  }

  /** Frees a symbol, if it is held. */
  public void remove(long id) {
    if (contains(id)) {
      free(blockOf(id), bit(id));
    }
  }

  /** Frees every symbol below an id. The start never moves back. */
  public void advanceTo(long newStart) {
    if (newStart <= start) {
      return;
    }
    long lastBlock = blockOf(newStart);
    for (long block = blockOf(start); block <= lastBlock && size > 0; block++) {
      free(block, block < lastBlock ? -1L : bit(newStart) - 1);
    }
    start = newStart;
  }

  /** Returns the mask, within its block, of a run of ids, or 0 if the run is not inside one. */
  static long runMask(long first, int count) {
    if (first < 0 || count <= 0 || count > BLOCK - first % BLOCK) {
      return 0;
    }
    return (-1L >>> (BLOCK - count)) << (first % BLOCK);
  }

  private void free(long block, long mask) {
    int slot = maskIndex(block);
    long freed = masks[slot] & mask;
    masks[slot] &= ~mask;
    size -= Long.bitCount(freed);
    if (freed != 0 && masks[slot] == 0) {
      bytes -= arrays[slot].length;
      pool.addLast(arrays[slot]);
      arrays[slot] = null;
    }
  }

  private void grow(long blocks) {
    if (blocks > MAX_BLOCKS) {
      throw new IllegalArgumentException("a window cannot span " + blocks + " blocks");
    }
    int capacity = Integer.highestOneBit((int) blocks - 1) * 2;
    long[] newMasks = new long[capacity];
    byte[][] newArrays = new byte[capacity][];
    int[] newLengths = new int[capacity * BLOCK];
    for (int i = 0; i < masks.length; i++) {
      long block = blockOf(start) + i;
      int from = maskIndex(block);
      int to = (int) block & (capacity - 1);
      newMasks[to] = masks[from];
      newArrays[to] = arrays[from];
      System.arraycopy(lengths, from * BLOCK, newLengths, to * BLOCK, BLOCK);
    }
    masks = newMasks;
    arrays = newArrays;
    lengths = newLengths;
  }

  private int heldIndex(long id) {
    if (!contains(id)) {
      throw new IllegalArgumentException("symbol " + id + " is not held");
    }
    return index(id);
  }

  private int index(long id) {
    return (int) id & (lengths.length - 1);
  }

  private int maskIndex(long block) {
    return (int) block & (masks.length - 1);
  }

  private static long bit(long id) {
    return 1L << (id & (BLOCK - 1));
  }
}
