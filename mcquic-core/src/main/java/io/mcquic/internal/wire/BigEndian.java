package io.mcquic.internal.wire;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Unsigned integers of 1, 2, 4 or 8 bytes in an array, each in one access. */
final class BigEndian {
  private static final VarHandle SHORT = view(short[].class);
  private static final VarHandle INT = view(int[].class);
  private static final VarHandle LONG = view(long[].class);

  private BigEndian() {}

  private static VarHandle view(Class<?> arrayType) {
    return MethodHandles.byteArrayViewVarHandle(arrayType, ByteOrder.BIG_ENDIAN);
  }

  static long get(byte[] data, int at, int width) {
    return switch (width) {
      case 1 -> data[at] & 0xffL;
      case 2 -> (short) SHORT.get(data, at) & 0xffffL;
      case 4 -> (int) INT.get(data, at) & 0xffff_ffffL;
      case 8 -> (long) LONG.get(data, at);
      default -> throw badWidth(width);
    };
  }

  static void put(byte[] data, int at, int width, long value) {
    switch (width) {
      case 1 -> data[at] = (byte) value;
      case 2 -> SHORT.set(data, at, (short) value);
      case 4 -> INT.set(data, at, (int) value);
      case 8 -> LONG.set(data, at, value);
      default -> throw badWidth(width);
    }
  }

  private static IllegalArgumentException badWidth(int width) {
    return new IllegalArgumentException("no integer has " + width + " bytes");
  }
}
