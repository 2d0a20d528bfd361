package io.mcquic.files.internal.send;

import io.mcquic.files.internal.format.Range;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/** How many receivers need each byte, as one count for each range in which that stays the same. */
final class Demand {
  private record Level(Range range, int count) {}

  /** Each count holds from its offset to the next. */
  private final TreeMap<Long, Integer> counts = new TreeMap<>(Map.of(-1L, 0));

  void add(Range range, int change) {
    split(range);
    for (Map.Entry<Long, Integer> level : counts.subMap(range.offset(), range.end()).entrySet()) {
      level.setValue(level.getValue() + change);
    }
    merge(range);
  }

  void clear(Range range) {
    split(range);
    counts.subMap(range.offset(), range.end()).clear();
    counts.put(range.offset(), 0);
    merge(range);
  }

  private void split(Range range) {
    counts.put(range.offset(), countAt(range.offset()));
    counts.put(range.end(), countAt(range.end()));
  }

  private void merge(Range range) {
    counts.remove(range.offset(), countAt(range.offset() - 1));
    counts.remove(range.end(), countAt(range.end() - 1));
  }

  private int countAt(long offset) {
    return Objects.requireNonNull(counts.floorEntry(offset)).getValue();
  }

  /** Returns whether several need any part of a range. */
  boolean isShared(Range range) {
    for (int count : counts.subMap(range.offset(), range.end()).values()) {
      if (count > 1) {
        return true;
      }
    }
    return countAt(range.offset()) > 1;
  }

  /** Returns what several need, the most wanted first. */
  List<Range> shared() {
    List<Level> levels = new ArrayList<>();
    long from = 0;
    int count = 0;
    for (Map.Entry<Long, Integer> next : counts.entrySet()) {
      if (count > 1) {
        levels.add(new Level(Range.between(from, next.getKey()), count));
      }
      from = next.getKey();
      count = next.getValue();
    }
    levels.sort((a, b) -> Integer.compare(b.count(), a.count()));
    List<Range> ranges = new ArrayList<>();
    for (Level level : levels) {
      ranges.add(level.range());
    }
    return ranges;
  }
}
