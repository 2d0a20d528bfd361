package io.mcquic.internal.wire;

import java.util.Arrays;

/** Writes what a replay consists of: pieces of messages in order, and notes between them. */
public final class Pieces {
  public static final int MAX_LENGTH = 64 << 10;

  /** What a piece is. Its header is an integer: four times its length, plus one of these. */
  public static final int MORE = 0;

  public static final int LAST = 1;
  public static final int ABANDONED = 2;
  public static final int NOTE = 3;

  /** A note: the next piece begins this message, and one that is unfinished is void. */
  public static final int FROM = 0;

  /** A note: the next message is a snapshot, which stands for all messages below a number. */
  public static final int SNAPSHOT = 1;

  /** The last note: the membership starts with this message and this symbol. */
  public static final int LIVE = 2;

  private static final int MAX_HEADER = 4;

  private final WireWriter out = new WireWriter(0);

  public int size() {
    return out.position();
  }

  public byte[] array() {
    return out.array();
  }

  public static int kindOf(long header) {
    return (int) (header & 3);
  }

  public static long lengthOf(long header) {
    return header >>> 2;
  }

  /** Adds bytes of a message. The kind is that of the last piece that they take. */
  public Pieces add(byte[] data, int offset, int length, int kind) {
    int done = 0;
    do {
      int part = Math.min(MAX_LENGTH, length - done);
      reserve(MAX_HEADER + part);
      out.varint(4L * part + (done + part == length ? kind : MORE)).raw(data, offset + done, part);
      done += part;
    } while (done < length);
    return this;
  }

  public Pieces note(int what, long message, long symbol) {
    WireWriter note = new WireWriter(17).varint(what).varint(message).varint(symbol);
    return add(note.array(), 0, note.position(), NOTE);
  }

  /** Adds pieces that are already encoded. */
  public Pieces copy(byte[] pieces, int offset, int length) {
    reserve(length);
    out.raw(pieces, offset, length);
    return this;
  }

  /** Gives back the room that growing has left over. */
  public void trim() {
    out.reset(out.toArray(), size());
  }

  private void reserve(int more) {
    if (size() + more > array().length) {
      out.reset(Arrays.copyOf(array(), Math.max(size() + more, 2 * size())), size());
    }
  }
}
