package io.mcquic.bench.jmh;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * A place in an endless stream of random bytes, which senders read and receivers compare with. Its
 * period is a prime, so that a misplaced packet or message does not match.
 */
final class Payload {
  /** The most that {@link #array} holds from any {@link #offset}. */
  static final int MAX_PIECE = 128 << 10;

  private static final int PERIOD = 1_000_003;
  private static final byte[] BYTES = new byte[PERIOD + MAX_PIECE];

  static {
    new SplittableRandom(1).nextBytes(BYTES);
    System.arraycopy(BYTES, 0, BYTES, PERIOD, MAX_PIECE);
  }

  private long position;
  private int offset;

  static byte[] array() {
    return BYTES;
  }

  int offset() {
    return offset;
  }

  /** Returns how many bytes have been passed. */
  long position() {
    return position;
  }

  /** Passes at most {@link #MAX_PIECE} bytes. */
  void advance(int length) {
    position += length;
    offset += length;
    if (offset >= PERIOD) {
      offset -= PERIOD;
    }
  }

  /** Passes bytes that must be the stream's next. */
  void expect(byte[] data, int from, int length) {
    for (int done = 0; done < length; done += MAX_PIECE) {
      int piece = Math.min(MAX_PIECE, length - done);
      pass(
          Arrays.equals(data, from + done, from + done + piece, BYTES, offset, offset + piece),
          piece);
    }
  }

  /** Passes at most {@link #MAX_PIECE} bytes that must be the stream's next. */
  void expect(ByteBuffer data) {
    pass(data.mismatch(ByteBuffer.wrap(BYTES, offset, data.remaining())) < 0, data.remaining());
  }

  private void pass(boolean equal, int length) {
    if (!equal) {
      throw new IllegalStateException("wrong data in the " + length + " bytes from " + position);
    }
    advance(length);
  }
}
