package io.mcquic.fec.internal;

/** Arithmetic in GF(256) with the polynomial 0x11d and the generator alpha = 2. */
public final class Gf256 {
  /** The number of distinct powers of alpha. */
  static final int ORDER = 255;

  /** What alpha to the eighth power reduces to. */
  static final int REDUCTION = 0x1d;

  /** Stands for the logarithm of zero: any sum with it indexes the zeros that end EXP. */
  private static final int LOG_ZERO = 2 * ORDER;

  private static final byte[] EXP = new byte[2 * LOG_ZERO + 1];
  private static final int[] LOG = new int[256];

  static {
    LOG[0] = LOG_ZERO;
    int value = 1;
    for (int i = 0; i < ORDER; i++) {
      EXP[i] = (byte) value;
      EXP[i + ORDER] = (byte) value;
      LOG[value] = i;
      value = value < 0x80 ? value << 1 : ((value << 1) & 0xff) ^ REDUCTION;
    }
  }

  private Gf256() {}

  /** Returns the product of two elements, each 0 to 255. */
  public static int multiply(int a, int b) {
    return EXP[LOG[a] + LOG[b]] & 0xff;
  }

  /** Returns the coefficient, in a repair of this row, of the symbol at this place in its block. */
  public static int coefficient(int row, int column) {
    return EXP[row * column % ORDER] & 0xff;
  }

  /** Returns the inverse of an element other than zero. */
  static int inverse(int a) {
    return EXP[ORDER - LOG[a]] & 0xff;
  }

  /** Adds a multiple of one short vector to another. */
  static void multiplyAdd(byte[] target, byte[] source, int factor, int length) {
    int log = LOG[factor];
    for (int i = 0; i < length; i++) {
      target[i] ^= EXP[log + LOG[source[i] & 0xff]];
    }
  }

  /** Multiplies a short vector in place. */
  static void scale(byte[] vector, int factor, int length) {
    int log = LOG[factor];
    for (int i = 0; i < length; i++) {
      vector[i] = EXP[log + LOG[vector[i] & 0xff]];
    }
  }
}
