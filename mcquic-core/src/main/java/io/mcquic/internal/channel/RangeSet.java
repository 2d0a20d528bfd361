package io.mcquic.internal.channel;

import java.util.Map;
import java.util.TreeMap;

/** A set of longs, kept as sorted, disjoint, half-open ranges. */
public final class RangeSet {
  private final TreeMap<Long, Long> endByStart = new TreeMap<>();

  public boolean isEmpty() {
    return endByStart.isEmpty();
  }

  public int rangeCount() {
    return endByStart.size();
  }

  public void clear() {
    endByStart.clear();
  }

  public boolean contains(long value) {
    return firstAbsentFrom(value) != value;
  }

  /** Returns the lowest member that is at least the value, or {@code Long.MAX_VALUE}. */
  public long firstFrom(long value) {
    if (contains(value)) {
      return value;
    }
    Long start = endByStart.ceilingKey(value);
    return start == null ? Long.MAX_VALUE : start;
  }

  /** Returns the lowest long that is at least the value and not a member. */
  public long firstAbsentFrom(long value) {
    Map.Entry<Long, Long> range = isEmpty() ? null : endByStart.floorEntry(value);
    return range == null ? value : Math.max(value, range.getValue());
  }

  /** Returns one more than the highest member, or 0 if there is none. */
  public long end() {
    return isEmpty() ? 0 : endByStart.lastEntry().getValue();
  }

  public void add(long start, long end) {
    if (start >= end) {
      return;
    }
    Map.Entry<Long, Long> before = endByStart.floorEntry(start);
    long from = before != null && before.getValue() >= start ? before.getKey() : start;
    long to = firstAbsentFrom(end);
    endByStart.subMap(from, to).clear();
    endByStart.put(from, to);
  }

  public void remove(long start, long end) {
    if (start >= end || isEmpty()) {
      return;
    }
    long beyond = firstAbsentFrom(end);
    Map.Entry<Long, Long> before = endByStart.lowerEntry(start);
    if (before != null && before.getValue() > start) {
      endByStart.put(before.getKey(), start);
    }
    endByStart.subMap(start, end).clear();
    if (beyond > end) {
      endByStart.put(end, beyond);
    }
  }
}
