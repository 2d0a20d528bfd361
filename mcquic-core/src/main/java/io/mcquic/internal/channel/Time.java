package io.mcquic.internal.channel;

/**
 * Units of the time that callers supply: nanoseconds since an origin of their choice. It is never
 * negative and does not wrap, so times compare directly.
 */
public final class Time {
  public static final long MICRO = 1_000;
  public static final long MILLI = 1_000_000;
  public static final long SECOND = 1_000_000_000;

  /** Later than any time; a duration may still be added to it. */
  public static final long NEVER = 1L << 62;

  /** Earlier than any time. */
  public static final long LONG_AGO = -(1L << 61);

  private Time() {}
}
