package io.mcquic.internal.unicast.stream;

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

  int read(byte[] into, int offset, int length) {
    int total = (int) Math.min(length, contiguous - readOffset);
    for (int done = 0; done < total; ) {
      int from = (int) (readOffset % PAGE);
      int count = Math.min(PAGE - from, total - done);
      Page page =
          from + count == PAGE ? pages.remove(readOffset / PAGE) : pages.get(readOffset / PAGE);
      System.arraycopy(Objects.requireNonNull(page).bytes, from, into, offset + done, count);
      readOffset += count;
      done += count;
    }
    return total;
  }

  /** Drops what is unread. Nothing may be added afterwards. */
  void discard() {
    pages.clear();
    contiguous = readOffset;
  }
}
