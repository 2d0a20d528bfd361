package io.mcquic.internal.channel.source.membership;

import java.util.Arrays;

/** One figure from each peer. A minority cannot move a median beyond the figures of the rest. */
final class Votes {
  private double[] figures = new double[8];
  private int count;

  void clear() {
    count = 0;
  }

  void add(double figure) {
    if (count == figures.length) {
      figures = Arrays.copyOf(figures, 2 * count);
    }
    figures[count++] = figure;
  }

  void sort() {
    Arrays.sort(figures, 0, count);
  }

  /** Returns what at least half reach, or 0 without votes. */
  double upperMedian() {
    return count == 0 ? 0 : figures[count / 2];
  }

  /** Returns what more than half reach, or 0 without votes. */
  double lowerMedian() {
    return count == 0 ? 0 : figures[(count - 1) / 2];
  }
}
