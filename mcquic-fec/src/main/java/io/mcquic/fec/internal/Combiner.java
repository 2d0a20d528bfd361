package io.mcquic.fec.internal;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * Computes linear combinations of symbols over GF(256) with little else than XOR of whole words.
 *
 * <p>A combination is the sum over bits b of alpha^b times a <em>plane</em>: the XOR of the symbols
 * whose coefficient has bit b. To build four planes at once, the symbols are put into buckets by a
 * nibble of their coefficient, and the buckets are added to a running sum in Gray-code order, down
 * to zero. Each step flips one bit, and the sum is added to that bit's plane. A symbol thus enters
 * a plane an odd number of times exactly if its nibble has the bit. Horner's rule then joins the
 * planes.
 *
 * <p>The loops work on longs: JDK 17 vectorises only the simplest byte loops, and at this length
 * spends most of their time on the unaligned ends.
 */
public final class Combiner {
  /** The most terms of one combination: a block's symbols and as many repairs. */
  public static final int MAX_TERMS = 2 * SymbolWindow.BLOCK;

  private static final VarHandle WORD =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final long HIGH_BITS = 0x8080808080808080L;
  private static final long REDUCTIONS = 0x0101010101010101L * Gf256.REDUCTION;
  private static final int NIBBLE_BITS = 4;
  private static final int BUCKETS = 1 << NIBBLE_BITS;
  private static final int NONE = -1;

  private final byte[][] symbols = new byte[MAX_TERMS][];
  private final int[] offsets = new int[MAX_TERMS];
  private final int[] lengths = new int[MAX_TERMS];
  private final int[] coefficients = new int[MAX_TERMS];
  private final int[] bucketHead = new int[BUCKETS];
  private final int[] nextInBucket = new int[MAX_TERMS];
  private final byte[] zeros;
  private final long[] sum;
  private final long[][] planes;
  private final long[] result;
  private int terms;

  /** Makes a combiner for results of at most this many bytes. */
  public Combiner(int symbolSize) {
    zeros = new byte[symbolSize];
    sum = new long[words(symbolSize)];
    planes = new long[NIBBLE_BITS][sum.length];
    result = new long[sum.length];
  }

  /** Adds a term. The symbol counts as zero-padded, and is read by {@link #finish}. */
  public void add(int coefficient, byte[] array, int offset, int length) {
    if (coefficient != 0) {
      // Storing a reference in a long-lived array costs a memory fence under G1.
      if (symbols[terms] != array) {
        symbols[terms] = array;
      }
      offsets[terms] = offset;
      lengths[terms] = length;
      coefficients[terms++] = coefficient;
    }
  }

  /** Writes the first bytes of the combination, and forgets the terms. */
  public void finish(byte[] out, int offset, int length) {
    int words = words(length);
    int bits = 0;
    for (int term = 0; term < terms; term++) {
      lengths[term] = Math.min(lengths[term], length);
      bits |= coefficients[term];
    }
    Arrays.fill(result, 0, words, 0);
    for (int shift = bits < BUCKETS ? 0 : NIBBLE_BITS; shift >= 0; shift -= NIBBLE_BITS) {
      buildPlanes(shift, words);
      for (int bit = NIBBLE_BITS - 1; bit >= 0; bit--) {
        doubleAndAdd(result, planes[bit], words);
      }
    }
    terms = 0;
    store(result, out, offset, length);
  }

  private void buildPlanes(int shift, int words) {
    Arrays.fill(bucketHead, NONE);
    for (int term = 0; term < terms; term++) {
      int nibble = (coefficients[term] >> shift) & (BUCKETS - 1);
      nextInBucket[term] = bucketHead[nibble];
      bucketHead[nibble] = term;
    }
    Arrays.fill(sum, 0, words, 0);
    for (long[] plane : planes) {
      Arrays.fill(plane, 0, words, 0);
    }
    int previous = 0;
    for (int step = BUCKETS - 1; step > 0; step--) {
      int nibble = step ^ (step >> 1);
      if (bucketHead[nibble] != NONE) {
        addSumToPlanes(previous == 0 ? 0 : previous ^ nibble, words);
        addBucketToSum(nibble);
        previous = nibble;
      }
    }
    addSumToPlanes(previous, words);
  }

  private void addSumToPlanes(int flipped, int words) {
    for (int bits = flipped; bits != 0; bits &= bits - 1) {
      xor(planes[Integer.numberOfTrailingZeros(bits)], sum, words);
    }
  }

  /** Adds two symbols in one pass, as far as the shorter reaches, and then their tails. */
  private void addBucketToSum(int nibble) {
    int term = bucketHead[nibble];
    while (term != NONE) {
      int partner = nextInBucket[term];
      boolean alone = partner == NONE;
      int common = Math.min(lengths[term], lengths[alone ? term : partner]) / Long.BYTES;
      addToSum(
          symbols[term],
          offsets[term],
          alone ? zeros : symbols[partner],
          alone ? 0 : offsets[partner],
          0,
          common);
      addTailToSum(term, common);
      if (alone) {
        return;
      }
      addTailToSum(partner, common);
      term = nextInBucket[partner];
    }
  }

  private void addTailToSum(int term, int fromWord) {
    byte[] array = symbols[term];
    int offset = offsets[term];
    int length = lengths[term];
    int whole = length / Long.BYTES;
    if (fromWord < whole) {
      addToSum(array, offset, zeros, 0, fromWord, whole);
    }
    for (int at = whole * Long.BYTES; at != length; at++) {
      sum[whole] ^= (array[offset + at] & 0xffL) << (at % Long.BYTES * Byte.SIZE);
    }
  }

  private static void xor(long[] target, long[] source, int words) {
    for (int i = 0; i < words; i++) {
      target[i] ^= source[i];
    }
  }

  /** The only loop over symbols, so that a cold JVM has little to compile. */
  private void addToSum(byte[] a, int aOffset, byte[] b, int bOffset, int from, int to) {
    long[] target = sum;
    for (int i = from; i < to; i++) {
      target[i] ^= word(a, aOffset, i) ^ word(b, bOffset, i);
    }
  }

  /** Multiplies eight elements at a time by alpha, and adds a plane. */
  private static void doubleAndAdd(long[] target, long[] plane, int words) {
    for (int i = 0; i < words; i++) {
      long high = target[i] & HIGH_BITS;
      target[i] = ((target[i] ^ high) << 1) ^ ((high - (high >>> 7)) & REDUCTIONS) ^ plane[i];
    }
  }

  private static void store(long[] source, byte[] out, int offset, int length) {
    int whole = length / Long.BYTES;
    for (int i = 0; i < whole; i++) {
      WORD.set(out, offset + i * Long.BYTES, source[i]);
    }
    for (int i = whole * Long.BYTES; i < length; i++) {
      out[offset + i] = (byte) (source[whole] >>> (i % Long.BYTES * Byte.SIZE));
    }
  }

  private static long word(byte[] array, int offset, int index) {
    return (long) WORD.get(array, offset + index * Long.BYTES);
  }

  private static int words(int bytes) {
    return (bytes + Long.BYTES - 1) / Long.BYTES;
  }
}
