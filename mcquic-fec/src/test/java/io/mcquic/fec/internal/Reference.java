package io.mcquic.fec.internal;

import java.util.List;

/** The code's definition, written the slow way and sharing nothing with the main code. */
final class Reference {
  private Reference() {}

  static int multiply(int a, int b) {
    int product = 0;
    for (int bit = 7; bit >= 0; bit--) {
      product <<= 1;
      if (product > 0xff) {
        product ^= 0x11d;
      }
      if (((b >> bit) & 1) != 0) {
        product ^= a;
      }
    }
    return product;
  }

  static int coefficient(int row, long id) {
    int power = 1;
    for (long i = 0; i < row * (id % 64) % 255; i++) {
      power = multiply(power, 2);
    }
    return power;
  }

  static void multiplyAdd(byte[] target, byte[] source, int factor) {
    for (int i = 0; i < Math.min(source.length, target.length); i++) {
      target[i] ^= (byte) multiply(source[i] & 0xff, factor);
    }
  }

  /** Returns the rank of rows of 64 coefficients, counting only some columns. */
  static int rank(List<byte[]> rows, long columns) {
    byte[][] matrix = rows.stream().map(byte[]::clone).toArray(byte[][]::new);
    int rank = 0;
    for (int column = 0; column < 64; column++) {
      for (int i = rank; i < matrix.length && ((columns >> column) & 1) != 0; i++) {
        if (matrix[i][column] != 0) {
          byte[] pivot = matrix[i];
          matrix[i] = matrix[rank++];
          for (int j = rank; j < matrix.length; j++) {
            byte[] cleared = new byte[64];
            multiplyAdd(cleared, matrix[j], pivot[column] & 0xff);
            multiplyAdd(cleared, pivot, matrix[j][column] & 0xff);
            matrix[j] = cleared;
          }
          break;
        }
      }
    }
    return rank;
  }
}
