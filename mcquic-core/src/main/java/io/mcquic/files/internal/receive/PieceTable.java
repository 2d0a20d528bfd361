package io.mcquic.files.internal.receive;

import io.mcquic.files.internal.format.Range;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Where the sender's pieces belong, by their names, in flat arrays. For one thread. */
final class PieceTable {
  /** The three words of a name, the offset, and the length with the next of its chain. */
  private static final int WORDS = 5;

  private final int capacity;
  private long[] pieces = new long[64 * WORDS];
  private int[] chains = {};
  private int count;

  PieceTable(int capacity) {
    this.capacity = capacity;
  }

  boolean isFull() {
    return count == capacity;
  }

  boolean isEmpty() {
    return count == 0;
  }

  /** Notes a piece, unless the table is full. Only before the first {@link #take}. */
  void add(ByteBuffer name, Range range) {
    if (isFull()) {
      return;
    }
    int at = count++ * WORDS;
    if (at == pieces.length) {
      pieces = Arrays.copyOf(pieces, (int) Math.min(2L * at, (long) capacity * WORDS));
    }
    for (int word = 0; word < 3; word++) {
      pieces[at + word] = name.getLong(word * Long.BYTES);
    }
    pieces[at + 3] = range.offset();
    pieces[at + 4] = range.length() << Integer.SIZE;
  }

  /** Removes one piece of a name and a length, and returns its offset; or -1 if there is none. */
  long take(ByteBuffer name, int length) {
    if (chains.length == 0) {
      index();
    }
    int chain = (int) name.getLong(0) & (chains.length - 1);
    int before = -1;
    for (int link = chains[chain]; link != 0; link = (int) pieces[before + 4]) {
      int at = (link - 1) * WORDS;
      int next = (int) pieces[at + 4];
      if (pieces[at] == name.getLong(0)
          && pieces[at + 1] == name.getLong(8)
          && pieces[at + 2] == name.getLong(16)
          && (pieces[at + 4] >>> Integer.SIZE) == length) {
        if (before < 0) {
          chains[chain] = next;
        } else {
          pieces[before + 4] += next - link;
        }
        return pieces[at + 3];
      }
      before = at;
    }
    return -1;
  }

  /** A link is an index plus one, so that 0 ends a chain. Earlier pieces come first. */
  private void index() {
    chains = new int[2 * Integer.highestOneBit(count + 1)];
    for (int i = count - 1; i >= 0; i--) {
      int chain = (int) pieces[i * WORDS] & (chains.length - 1);
      pieces[i * WORDS + 4] |= chains[chain];
      chains[chain] = i + 1;
    }
  }
}
