package io.mcquic.internal.channel.source.membership;

import io.mcquic.internal.channel.Time;
import java.util.EnumMap;
import java.util.Map;

/** How long waiting data has been held up, by each of the limits that members set. */
public final class Holds {
  /** What data waits for. */
  public enum Kind {
    NONE,
    RATE,
    FLIGHT,
    WINDOW
  }

  private final Map<Kind, Long> nanos = new EnumMap<>(Kind.class);
  private Kind current = Kind.NONE;
  private long since;

  public void set(Kind kind, long now) {
    if (kind != current) {
      count(now);
      current = kind;
    }
  }

  Kind current() {
    return current;
  }

  /** Returns the seconds since the last call for this kind. */
  double take(Kind kind, long now) {
    count(now);
    Long sum = nanos.remove(kind);
    return sum == null ? 0 : (double) sum / Time.SECOND;
  }

  private void count(long now) {
    if (current != Kind.NONE) {
      nanos.merge(current, now - since, Long::sum);
    }
    since = now;
  }
}
