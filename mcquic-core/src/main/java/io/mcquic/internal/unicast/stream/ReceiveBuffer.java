package io.mcquic.internal.unicast.stream;

import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/**
 * Puts a stream's bytes in order. They are kept in pages by offset, so memory is bounded by the
 * flow-control window however small or scattered the frames are.
 */
final class ReceiveBuffer {
  private static final int PAGE = 4096;

  private static final class Page {
    final byte[] bytes = new byte[PAGE];
    final BitSet present = new BitSet(PAGE);
  }

  private final Map<Long, Page> pages = new HashMap<>();
  private long readOffset;
  private long contiguous;

  long readOffset() {
    return readOffset;
  }

  /** The offset of the first missing byte. */
  long contiguous() {
    return contiguous;
  }

  void add(long offset, byte[] data) {
    long end = offset + data.length;
    for (long at = Math.max(offset, contiguous); at < end; ) {
      Page page = pages.computeIfAbsent(at / PAGE, index -> new Page());
      int from = (int) (at % PAGE);
      int count = (int) Math.min(PAGE - from, end - at);
      System.arraycopy(data, (int) (at - offset), page.bytes, from, count);
      page.present.set(from, from + count);
      at += count;
    }
    for (Page page = pages.get(contiguous / PAGE);
        page != null;
        page = pages.get(contiguous / PAGE)) {
      int from = (int) (contiguous % PAGE);
      int gap = page.present.nextClearBit(from);
      contiguous += gap - from;
      if (gap < PAGE) {
        break;
      }
    }
  }

  int peek(ByteBuffer into) {
    int total = (int) Math.min(into.remaining(), contiguous - readOffset);
    for (long at = readOffset; at < readOffset + total; ) {
      int from = (int) (at % PAGE);
      int count = (int) Math.min(PAGE - from, readOffset + total - at);
      into.put(Objects.requireNonNull(pages.get(at / PAGE)).bytes, from, count);
      at += count;
    }
    return total;
  }

  int read(ByteBuffer into) {
    int total = peek(into);
    for (long page = readOffset / PAGE; page < (readOffset + total) / PAGE; page++) {
      pages.remove(page);
    }
    readOffset += total;
    return total;
  }

  /** Drops what is unread. Nothing may be added afterwards. */
  void discard() {
    pages.clear();
    contiguous = readOffset;
  }
}
