package io.mcquic.internal.runtime;

import java.util.ArrayDeque;
import java.util.Arrays;

/** Arrays that an application has handed back, for later messages of their length. Thread-safe. */
public final class SpareArrays {
  /** Shorter arrays are cheaper to allocate than to pass between threads. */
  private static final int MIN_LENGTH = 4096;

  private static final long MAX_BYTES = 8 << 20;

  /** All of one length. The last is the most likely to be in a cache. */
  private final ArrayDeque<byte[]> spares = new ArrayDeque<>(0);

  /** Returns a copy of a range, in a spare array if one fits exactly. */
  public byte[] copy(byte[] data, int offset, int length) {
    if (length >= MIN_LENGTH) {
      byte[] spare;
      synchronized (this) {
        spare = holds(length) ? spares.removeLast() : null;
      }
      if (spare != null) {
        System.arraycopy(data, offset, spare, 0, length);
        return spare;
      }
    }
    return Arrays.copyOfRange(data, offset, offset + length);
  }

  /** Keeps an array, in place of any of another length. */
  public void add(byte[] array) {
    if (array.length >= MIN_LENGTH) {
      synchronized (this) {
        if (!holds(array.length)) {
          spares.clear();
        }
        if ((spares.size() + 1L) * array.length <= MAX_BYTES) {
          spares.addLast(array);
        }
      }
    }
  }

  private boolean holds(int length) {
    return !spares.isEmpty() && spares.getLast().length == length;
  }
}
