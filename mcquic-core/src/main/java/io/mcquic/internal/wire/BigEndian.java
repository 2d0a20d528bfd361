package io.mcquic.internal.wire;

/**
 * Unsigned integers of up to 8 bytes in an array. Plain loops serve best here: a VarHandle is slow
 * until it is compiled, and makes every method that inlines it slow to compile.
 */
final class BigEndian {
  private BigEndian() {}

  static long get(byte[] data, int at, int width) {
    long value = 0;
    for (int rest = width; rest != 0; rest--) {
      value = value << Byte.SIZE | (data[at + width - rest] & 0xff);
    }
    return value;
  }

  static void put(byte[] data, int at, int width, long value) {
    for (int rest = width; rest != 0; rest--) {
      data[at + width - rest] = (byte) (value >>> (Byte.SIZE * (rest - 1)));
    }
  }
}
