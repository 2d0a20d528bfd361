package io.mcquic.fec.internal;

import java.util.Arrays;

/**
 * Computes linear combinations of symbols over GF(256) with nothing but XOR, which the JIT turns
 * into vector instructions.
 *
 * <p>A combination is the sum over bits b of alpha^b times a <em>plane</em>: the XOR of the symbols
 * whose coefficient has bit b. To build four planes at once, the symbols are put into buckets by a
 * nibble of their coefficient, and the buckets are added to a running sum in Gray-code order, down
 * to zero. Each step flips one bit, and the sum is added to that bit's plane. A symbol thus enters
 * a plane an odd number of times exactly if its nibble has the bit. Horner's rule then joins the
 * planes.
 *
 * <p>The loops index all their arrays alike, because JDK 17 vectorises no others.
 */
public final class Combiner {
  /** The most terms of one combination: a block's symbols and as many repairs. */
  public static final int MAX_TERMS = 2 * SymbolWindow.BLOCK;

  private static final int NIBBLE_BITS = 4;
  private static final int BUCKETS = 1 << NIBBLE_BITS;
  private static final int NONE = -1;

  private final byte[][] symbols = new byte[MAX_TERMS][];
  private final int[] lengths = new int[MAX_TERMS];
  private final int[] coefficients = new int[MAX_TERMS];
  private final int[] bucketHead = new int[BUCKETS];
  private final int[] nextInBucket = new int[MAX_TERMS];
  private final byte[] sum;
  private final byte[][] planes;
  private int terms;

  /** Makes a combiner for results of at most this many bytes. */
  public Combiner(int symbolSize) {
    sum = new byte[symbolSize];
    planes = new byte[NIBBLE_BITS][symbolSize];
  }

  /** Adds a term. The symbol counts as zero-padded, and is read by {@link #finish}. */
  public void add(int coefficient, byte[] symbol, int length) {
    if (coefficient != 0) {
      symbols[terms] = symbol;
      lengths[terms] = length;
      coefficients[terms++] = coefficient;
    }
  }

  /** Writes the first bytes of the combination to the start of an array, and forgets the terms. */
  public void finish(byte[] out, int length) {
    for (int term = 0; term < terms; term++) {
      lengths[term] = Math.min(lengths[term], length);
    }
    boolean started = false;
    for (int shift = NIBBLE_BITS; shift >= 0; shift -= NIBBLE_BITS) {
      int filled = buildPlanes(shift, length);
      for (int bit = NIBBLE_BITS - 1; bit >= 0; bit--) {
        boolean hasPlane = (filled & (1 << bit)) != 0;
        if (started) {
          if (!hasPlane) {
            Arrays.fill(planes[bit], 0, length, (byte) 0);
          }
          doubleAndAdd(out, planes[bit], length);
        } else if (hasPlane) {
          System.arraycopy(planes[bit], 0, out, 0, length);
          started = true;
        }
      }
    }
    if (!started) {
      Arrays.fill(out, 0, length, (byte) 0);
    }
    terms = 0;
  }

  /** Builds the planes of one nibble, and returns the mask of those that were written. */
  private int buildPlanes(int shift, int length) {
    Arrays.fill(bucketHead, NONE);
    for (int term = 0; term < terms; term++) {
      int nibble = (coefficients[term] >> shift) & (BUCKETS - 1);
      nextInBucket[term] = bucketHead[nibble];
      bucketHead[nibble] = term;
    }
    Arrays.fill(sum, 0, length, (byte) 0);
    int filled = 0;
    int previous = 0;
    for (int step = BUCKETS - 1; step >= 0; step--) {
      int nibble = step ^ (step >> 1);
      if (nibble != 0 && bucketHead[nibble] == NONE) {
        continue;
      }
      if (previous != 0) {
        filled = addSumToPlanes(previous ^ nibble, filled, length);
      }
      if (nibble != 0) {
        addBucketToSum(nibble);
      }
      previous = nibble;
    }
    return filled;
  }

  private int addSumToPlanes(int flipped, int filled, int length) {
    for (int bits = flipped; bits != 0; bits &= bits - 1) {
      int bit = Integer.numberOfTrailingZeros(bits);
      if ((filled & (1 << bit)) == 0) {
        System.arraycopy(sum, 0, planes[bit], 0, length);
      } else {
        xor(planes[bit], sum, 0, length);
      }
    }
    return filled | flipped;
  }

  private void addBucketToSum(int nibble) {
    for (int term = bucketHead[nibble]; term != NONE; term = nextInBucket[term]) {
      xor(sum, symbols[term], 0, lengths[term]);
    }
  }

  private static void xor(byte[] target, byte[] a, int from, int to) {
    for (int i = from; i < to; i++) {
      target[i] ^= a[i];
    }
  }

  private static void doubleAndAdd(byte[] target, byte[] plane, int length) {
    for (int i = 0; i < length; i++) {
      byte x = target[i];
      target[i] = (byte) ((x << 1) ^ ((x >> 7) & Gf256.REDUCTION) ^ plane[i]);
    }
  }
}
