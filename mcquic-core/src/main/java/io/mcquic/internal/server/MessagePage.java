package io.mcquic.internal.server;

import io.mcquic.internal.channel.source.Source;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * Messages, or pieces of them, packed into one array that is used again and again. An application's
 * threads fill a page, and then the loop empties it.
 */
final class MessagePage {
  /** The most bytes on a page. */
  static final int SIZE = 64 << 10;

  /** What a piece costs beyond its bytes, so that empty messages are bounded too. */
  private static final int PIECE_COST = 16;

  /** What follows a piece. */
  enum Ending {
    MORE,
    LAST,
    ABORT
  }

  private byte[] data = new byte[0];

  /** Of each piece, its end in the data and its ending. */
  private int[] ends = new int[4];

  private Ending[] endings = new Ending[4];

  private int count;
  private int filled;
  private int nextPiece;
  private int taken;
  private long openedAt;

  /** Empties the page for its next use. */
  void open(long now) {
    count = filled = nextPiece = taken = 0;
    openedAt = now;
  }

  long openedAt() {
    return openedAt;
  }

  /** Returns how much of a queue's room the content takes. */
  int cost() {
    return filled + count * PIECE_COST;
  }

  boolean fits(int length) {
    return cost() + length <= SIZE;
  }

  /** Copies a piece that fits, and returns its cost. */
  int add(ByteBuffer source, int length, Ending ending) {
    if (filled + length > data.length) {
      data = Arrays.copyOf(data, Math.min(SIZE, 2 * (filled + length)));
    }
    if (count == ends.length) {
      ends = Arrays.copyOf(ends, 2 * count);
      endings = Arrays.copyOf(endings, 2 * count);
    }
    source.get(data, filled, length);
    filled += length;
    ends[count] = filled;
    endings[count++] = ending;
    return length + PIECE_COST;
  }

  /** Moves what fits into a source, and returns whether that was all. */
  boolean drainTo(Source source) {
    while (nextPiece < count && source.hasRoom()) {
      int end = ends[nextPiece];
      Ending ending = endings[nextPiece];
      if (ending == Ending.ABORT) {
        source.abortMessage();
      } else {
        taken += source.write(data, taken, end - taken, ending == Ending.LAST);
      }
      nextPiece += taken == end ? 1 : 0;
    }
    return nextPiece == count;
  }
}
