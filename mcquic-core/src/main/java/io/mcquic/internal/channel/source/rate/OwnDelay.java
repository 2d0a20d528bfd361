package io.mcquic.internal.channel.source.rate;

import io.mcquic.internal.channel.Time;

/**
 * How long this host has lately taken from stamping packets to sending them. Receivers cannot tell
 * that from a queue, so it is taken off what they report, or a busy sender would slow itself.
 */
public final class OwnDelay {
  /** A delay is remembered for one to two of these, beyond the reports that it shows in. */
  private static final long MEMORY = 150 * Time.MILLI;

  private long latest;
  private long earlier;
  private long since;

  public void add(long nanos, long now) {
    age(now);
    latest = Math.max(latest, nanos);
  }

  public long nanos(long now) {
    age(now);
    return Math.max(latest, earlier);
  }

  private void age(long now) {
    if (now - since >= MEMORY) {
      earlier = now - since < 2 * MEMORY ? latest : 0;
      latest = 0;
      since = now;
    }
  }
}
