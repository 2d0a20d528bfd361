package io.mcquic.examples.internal.console;

import io.mcquic.Delivery;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Locale;

/** Values as people read them. */
public final class Text {
  /** What the JVM puts for a byte that the locale cannot spell. */
  public static final char UNDECODABLE = 0xfffd;

  private Text() {}

  public static String path(Path path) {
    String text = path.toString();
    return text.indexOf(UNDECODABLE) < 0 ? text : path.toUri().getPath();
  }

  /** Escapes what a terminal would obey, and what would reorder or break a line. */
  static String printable(String text) {
    StringBuilder out = new StringBuilder();
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      boolean unsafe =
          Character.isISOControl(c) || (c >= 0x2028 && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069);
      if (unsafe) {
        out.append("\\u").append(HexFormat.of().toHexDigits(c));
      } else {
        out.append(c);
      }
    }
    return out.toString();
  }

  public static String size(long bytes) {
    return scaled((double) bytes, "B");
  }

  public static String rate(double bitsPerSecond) {
    return scaled(bitsPerSecond, "bit/s");
  }

  public static String count(long count, String noun) {
    return count + " " + noun + (count == 1 ? "" : "s");
  }

  /** Rounds to one decimal. */
  public static String decimal(double value) {
    return Double.toString(Math.round(value * 10) / 10.0);
  }

  public static String address(InetSocketAddress address) {
    String host = address.getAddress().getHostAddress();
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + address.getPort();
  }

  /** Returns a constant's name as words. */
  public static String words(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }

  private static String scaled(double value, String unit) {
    int step = -1;
    double rest = value;
    while (rest >= 999.95 && step < 4) {
      rest /= 1000;
      step++;
    }
    return step < 0
        ? Math.round(rest) + " " + unit
        : decimal(rest) + " " + "kMGTP".charAt(step) + unit;
  }

  public static String way(Delivery delivery) {
    return switch (delivery) {
      case MULTICAST -> "by the sender's multicast";
      case COPIES -> "as copies from the sender";
      case FORWARDER -> "as copies from a host that forwards";
      case FORWARDER_MULTICAST -> "by a forwarder's multicast";
      case CONNECTION -> "over this host's own connection";
    };
  }
}
