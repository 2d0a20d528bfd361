package io.mcquic.files.internal.format;

import io.mcquic.files.internal.run.Fault;
import java.nio.ByteBuffer;
import java.security.MessageDigest;

/**
 * Cuts files into pieces by their content, with the gear hash of FastCDC, so that an insertion
 * changes only the pieces around it. For one thread.
 */
public final class Cutter {
  /** Pieces are about 2 to the power of so many bits long. */
  public static final int MIN_BITS = 13;

  public static final int MAX_BITS = 20;

  /** A piece is named by the start of its SHA-256. */
  public static final int NAME_LENGTH = 24;

  private static final long[] GEAR = new long[256];

  static {
    MessageDigest digest = Digests.sha256();
    for (int i = 0; i < GEAR.length; i++) {
      GEAR[i] = ByteBuffer.wrap(digest.digest(new byte[] {(byte) i})).getLong();
    }
  }

  /** Takes a piece, which is valid during the call, and its SHA-256. */
  public interface Visitor {
    void accept(ByteBuffer piece, byte[] digest) throws Fault;
  }

  private final MessageDigest digest = Digests.sha256();
  private byte[] window = {};

  /** The square root balances the list of pieces against what a change spoils around it. */
  public static int bitsFor(long bytes) {
    return Math.max(
        MIN_BITS, Math.min(MAX_BITS, (Long.SIZE - Long.numberOfLeadingZeros(bytes)) / 2));
  }

  /**
   * Returns the buffer to fill for {@link #cut}, from the start of a piece with so much after it.
   */
  public ByteBuffer window(int bits, long remaining) {
    int length = (int) Math.min(remaining, Math.max(1 << 20, 16 << bits));
    if (window.length < length) {
      window = new byte[length];
    }
    return ByteBuffer.wrap(window, 0, length);
  }

  /** Visits the pieces that are sure to be whole, and returns how long they are together. */
  public int cut(int bits, int length, boolean last, Visitor visitor) throws Fault {
    int longest = 4 << bits;
    int at = 0;
    while (last ? at < length : length - at >= longest) {
      int end =
          endOfPiece(
              window,
              at + (1 << (bits - 1)),
              Math.min(length, at + longest),
              -1L << (Long.SIZE + 1 - bits));
      digest.update(window, at, end - at);
      visitor.accept(ByteBuffer.wrap(window, at, end - at).slice(), digest.digest());
      at = end;
    }
    return at;
  }

  private static int endOfPiece(byte[] bytes, int earliest, int latest, long mask) {
    long hash = 0;
    for (int at = earliest - Long.SIZE; at < latest; at++) {
      hash = (hash << 1) + GEAR[bytes[at] & 0xff];
      if ((hash & mask) == 0 && at >= earliest) {
        return at + 1;
      }
    }
    return latest;
  }
}
