package io.mcquic.files.internal.format;

import java.nio.ByteBuffer;

/** Finds the blocks of a file that can be holes. */
public final class Zeros {
  public static final int BLOCK = 4096;
  private static final byte[] ZEROS = new byte[BLOCK];

  private Zeros() {}

  /**
   * Returns the index at which a run of blocks ends that are all zeros, or that none are. Blocks
   * are those of the file, in which index 0 of the buffer has a position.
   */
  public static int endOfRun(ByteBuffer bytes, int from, long position, boolean zeros) {
    int at = from;
    while (at < bytes.limit()) {
      int length = (int) Math.min(bytes.limit() - at, BLOCK - (position + at) % BLOCK);
      if (zeros != isAll(bytes, at, at + length)) {
        break;
      }
      at += length;
    }
    return at;
  }

  public static boolean isAll(ByteBuffer bytes) {
    return isAll(bytes, bytes.position(), bytes.limit());
  }

  /**
   * Compares no slices: with {@link ByteBuffer#equals} inlined into {@link #endOfRun}, JDK 25.0.3
   * sometimes loses the buffer when it leaves the compiled code.
   */
  private static boolean isAll(ByteBuffer bytes, int from, int to) {
    int at = from;
    while (at <= to - Long.BYTES && bytes.getLong(at) == 0) {
      at += Long.BYTES;
    }
    while (at < to && bytes.get(at) == 0) {
      at++;
    }
    return at == to;
  }

  /** Fills what remains of a buffer. */
  public static void fill(ByteBuffer bytes) {
    while (bytes.hasRemaining()) {
      bytes.put(ZEROS, 0, Math.min(BLOCK, bytes.remaining()));
    }
  }
}
