package io.mcquic;

import io.mcquic.internal.server.FeedConfig;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A place in a channel: a run, and the number of a message in it. Immutable.
 *
 * <p>A run is one sequence of numbers. Each opening of a channel begins a new one, unless a {@link
 * History} lets it go on. Positions sort by run and then by number. A run begins with the time at
 * which it was drawn, so later runs sort later as far as the sender's clock is right.
 */
public final class Position implements Comparable<Position> {
  private static final long MAX_NUMBER = 1L << 53;
  private static final Pattern TEXT = Pattern.compile("v1\\.([0-9a-f]{16})\\.(-1|[0-9]{1,16})");

  private final long run;
  private final long number;

  Position(long run, long number) {
    this.run = run;
    this.number = number;
  }

  /**
   * Returns the position of a message in a run.
   *
   * @param number from 0, or -1 for the place before the first message
   */
  public static Position of(long run, long number) {
    return new Position(run, Checks.range("a position's number", number, -1, MAX_NUMBER));
  }

  /** Returns the place before the first message of a new run, for a history that is still empty. */
  public static Position newRun() {
    return new Position(FeedConfig.newRun(), -1);
  }

  /**
   * Reads what {@link #toString()} wrote.
   *
   * @throws IllegalArgumentException if it is anything else
   */
  public static Position parse(String text) {
    Matcher parts = TEXT.matcher(text.strip());
    if (!parts.matches()) {
      throw new IllegalArgumentException(
          "'" + text + "' is not a position: one looks like v1.1a2b3c4d5e6f7a8b.42");
    }
    return of(Long.parseUnsignedLong(parts.group(1), 16), Long.parseLong(parts.group(2)));
  }

  /** Returns what tells its run from the channel's others. */
  public long run() {
    return run;
  }

  /** Returns the message's number, or -1 before the first. */
  public long number() {
    return number;
  }

  /** Returns the position of the message that follows. */
  public Position next() {
    return of(run, number + 1);
  }

  @Override
  public int compareTo(Position other) {
    return run != other.run
        ? Long.compareUnsigned(run, other.run)
        : Long.compare(number, other.number);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Position position && compareTo(position) == 0;
  }

  @Override
  public int hashCode() {
    return 31 * Long.hashCode(run) + Long.hashCode(number);
  }

  /** Returns a text to store, of at most 40 ASCII characters. Every later release reads it. */
  @Override
  public String toString() {
    return String.format(Locale.ROOT, "v1.%016x.%d", run, number);
  }
}
