package io.mcquic.files.internal.format;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A set of offsets, kept as sorted ranges that do not touch. It is cheapest to work on from the
 * front.
 */
public final class Ranges {
  /** From {@link #first} to {@link #limit}: a start, an end, a start, and so on. */
  private long[] edges = new long[4];

  private int first;
  private int limit;
  private long bytes;

  public boolean isEmpty() {
    return first == limit;
  }

  public int count() {
    return (limit - first) / 2;
  }

  public long bytes() {
    return bytes;
  }

  public Range get(int index) {
    return Range.between(edges[first + 2 * index], edges[first + 2 * index + 1]);
  }

  /** Returns the lowest part of the set between two offsets, or null if it has none there. */
  public @Nullable Range firstIn(long from, long to) {
    int at = above(from);
    boolean inside = isEnd(at);
    if (from >= to || at == limit || (!inside && edges[at] >= to)) {
      return null;
    }
    return Range.between(inside ? from : edges[at], Math.min(to, edges[inside ? at : at + 1]));
  }

  public boolean intersects(Range range) {
    return firstIn(range.offset(), range.end()) != null;
  }

  public long bytesIn(Range range) {
    long sum = 0;
    for (Range part = firstIn(range.offset(), range.end());
        part != null;
        part = firstIn(part.end(), range.end())) {
      sum += part.length();
    }
    return sum;
  }

  public void add(Range range) {
    if (range.length() > 0) {
      bytes += range.length() - bytesIn(range);
      paint(range, true);
    }
  }

  /** Returns how many bytes that has removed. */
  public long remove(Range range) {
    long removed = bytesIn(range);
    if (removed > 0) {
      bytes -= removed;
      paint(range, false);
    }
    return removed;
  }

  /** Replaces the edges within a range by those of its own that mark a change. */
  private void paint(Range range, boolean inside) {
    int from = above(range.offset() - 1);
    int to = above(range.end());
    boolean opens = isEnd(from) != inside;
    boolean closes = isEnd(to) != inside;
    int growth = (opens ? 1 : 0) + (closes ? 1 : 0) - (to - from);
    if (growth <= first && from - first < limit - to) {
      System.arraycopy(edges, first, edges, first - growth, from - first);
      first -= growth;
      from -= growth;
    } else {
      if (limit + growth > edges.length) {
        edges = Arrays.copyOfRange(edges, first, first + 2 * (limit - first) + 4);
        from -= first;
        to -= first;
        limit -= first;
        first = 0;
      }
      System.arraycopy(edges, to, edges, to + growth, limit - to);
      limit += growth;
    }
    if (opens) {
      edges[from++] = range.offset();
    }
    if (closes) {
      edges[from] = range.end();
    }
  }

  /** Returns the index of the first edge above an offset. */
  private int above(long offset) {
    int found = Arrays.binarySearch(edges, first, limit, offset);
    return found >= 0 ? found + 1 : -found - 1;
  }

  private boolean isEnd(int index) {
    return (index - first) % 2 == 1;
  }
}
