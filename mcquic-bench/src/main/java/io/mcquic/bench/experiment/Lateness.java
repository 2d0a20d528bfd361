package io.mcquic.bench.experiment;

import io.mcquic.internal.channel.Time;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;

/** How late messages came: each one's delay, less the least delay at its receiver. Immutable. */
public final class Lateness {
  /**
   * A message counts as undelayed below this. The paper's round trip to a leaf is 30 ms or more.
   */
  private static final long UNDELAYED = 5 * Time.MILLI;

  private final long[] sorted;
  private final long lost;

  /** Takes each receiver's delays in nanoseconds, and how many messages all of them lost. */
  public Lateness(List<long[]> delays, long lost) {
    this.sorted = delays.stream().flatMapToLong(Lateness::aboveTheLeast).sorted().toArray();
    this.lost = lost;
  }

  private static LongStream aboveTheLeast(long[] delays) {
    long least = Arrays.stream(delays).min().orElse(0);
    return Arrays.stream(delays).map(delay -> delay - least);
  }

  public long delivered() {
    return sorted.length;
  }

  public long lost() {
    return lost;
  }

  /** Returns a percentile of the delivered messages, or NaN if there are none. */
  public double percentileMs(double percent) {
    return sorted.length == 0
        ? Double.NaN
        : (double) sorted[(int) ((sorted.length - 1) * percent / 100)] / Time.MILLI;
  }

  /** Returns the percentage of undelayed messages. A lost one counts as delayed. */
  public double undelayedPercent() {
    return 100.0
        * Arrays.stream(sorted).filter(late -> late < UNDELAYED).count()
        / (sorted.length + lost);
  }
}
