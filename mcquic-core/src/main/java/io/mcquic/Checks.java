package io.mcquic;

import java.net.InetSocketAddress;
import java.time.Duration;

/** Validation of settings, with messages that name the fix. */
final class Checks {
  private static final Duration LONGEST = Duration.ofDays(365 * 50);

  private Checks() {}

  static long range(String setting, long value, long min, long max) {
    if (value < min || value > max) {
      throw new IllegalArgumentException(
          setting + " is " + value + ", but must be from " + min + " to " + max);
    }
    return value;
  }

  static int range(String setting, int value, int min, int max) {
    return (int) range(setting, (long) value, min, max);
  }

  /** Checks a duration, and shortens "for ever" to what arithmetic in nanoseconds can hold. */
  static Duration atLeast(String setting, Duration value, Duration min) {
    if (value.compareTo(min) < 0) {
      throw new IllegalArgumentException(setting + " must be at least " + min.toMillis() + " ms");
    }
    return value.compareTo(LONGEST) > 0 ? LONGEST : value;
  }

  static InetSocketAddress resolved(String setting, InetSocketAddress address) {
    if (address.isUnresolved()) {
      throw new IllegalArgumentException(
          setting + " has the unknown host '" + address.getHostString() + "': give an IP address");
    }
    return address;
  }
}
