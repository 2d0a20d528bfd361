package io.mcquic.examples.internal.command;

import io.mcquic.examples.internal.console.Text;
import java.math.BigDecimal;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.TypeConversionException;

/** Reads rates, sizes, durations and addresses as people type them. */
final class Units {
  private static final String NUMBER = "(\\d+(?:\\.\\d*)?|\\.\\d+) ?";
  private static final String PREFIXES = "kmgt";

  private Units() {}

  /** Reads bits per second. Only a capital B before /s or ps means bytes. */
  static long rate(String text) {
    Matcher match =
        match(
            NUMBER + "([kmgt]i?)?(b|bits?)?(/s|ps)?", text, "a rate such as 100M, 100mbit or 1.5G");
    boolean bytes = "B".equals(match.group(3));
    if (bytes && match.group(4) == null) {
      throw new TypeConversionException(
          "'" + text + "' is a size: write " + text + "/s for bytes per second");
    }
    return whole(text, match, factor(match.group(2)) * (bytes ? 8 : 1));
  }

  static long size(String text) {
    Matcher match =
        match(NUMBER + "([kmgt]i?)?(b|bytes?)?", text, "a size such as 1400, 64k or 32MiB");
    return whole(text, match, factor(match.group(2)));
  }

  static Duration duration(String text) {
    Matcher match =
        match(NUMBER + "(ms|s|secs?|m|mins?|h|d)", text, "a duration such as 350ms, 30s or 5m");
    TimeUnit unit =
        switch (match.group(2).toLowerCase(Locale.ROOT)) {
          case "ms" -> TimeUnit.MILLISECONDS;
          case "m", "min", "mins" -> TimeUnit.MINUTES;
          case "h" -> TimeUnit.HOURS;
          case "d" -> TimeUnit.DAYS;
          default -> TimeUnit.SECONDS;
        };
    return Duration.ofNanos(whole(text, match, unit.toNanos(1)));
  }

  /** Reads a percentage as a share of one. */
  static double share(String text) {
    double percent =
        Double.parseDouble(match(NUMBER + "%?", text, "a percentage such as 5%").group(1));
    if (percent > 100) {
      throw new TypeConversionException("'" + text + "' is more than 100%");
    }
    return percent / 100;
  }

  /** Reads HOST:PORT, [IPV6]:PORT, or a port of all addresses. */
  static InetSocketAddress address(String text) {
    Matcher match =
        match(
            "(?:\\[?([^\\[\\]]*)]?:)?(\\d{1,5})",
            text,
            "an address such as 192.0.2.1:4433 or [2001:db8::1]:4433");
    int port = Integer.parseInt(match.group(2));
    if (port > 65535) {
      throw new TypeConversionException("'" + text + "' has a port above 65535");
    }
    String host = match.group(1);
    if (host == null || host.isEmpty()) {
      return new InetSocketAddress(port);
    }
    if (host.contains(":") && !text.strip().startsWith("[")) {
      throw new TypeConversionException(
          "'" + text + "' needs brackets and a port: write [ADDRESS]:PORT");
    }
    try {
      return new InetSocketAddress(InetAddress.getByName(host), port);
    } catch (UnknownHostException e) {
      throw new TypeConversionException("unknown host '" + host + "'");
    }
  }

  /** Reads the name of a constant in any case, with hyphens or without. */
  static <E extends Enum<E>> E choice(String text, List<E> choices) {
    for (E choice : choices) {
      if (choice.name().replace("_", "").equalsIgnoreCase(text.replaceAll("[-_]", ""))) {
        return choice;
      }
    }
    throw new TypeConversionException(
        "'"
            + text
            + "' is none of "
            + choices.stream()
                .map(choice -> Text.words(choice).replace(' ', '-'))
                .collect(Collectors.joining(", ")));
  }

  private static Matcher match(String form, String text, String expected) {
    Matcher match = Pattern.compile(form, Pattern.CASE_INSENSITIVE).matcher(text.strip());
    if (!match.matches()) {
      throw new TypeConversionException("'" + text + "' is not " + expected);
    }
    return match;
  }

  private static long factor(@Nullable String prefix) {
    if (prefix == null) {
      return 1;
    }
    int power = PREFIXES.indexOf(Character.toLowerCase(prefix.charAt(0))) + 1;
    return BigDecimal.valueOf(prefix.length() == 2 ? 1024 : 1000).pow(power).longValue();
  }

  private static long whole(String text, Matcher match, long factor) {
    BigDecimal value = new BigDecimal(match.group(1)).multiply(BigDecimal.valueOf(factor));
    if (value.compareTo(BigDecimal.valueOf(Long.MAX_VALUE / 4)) > 0) {
      throw new TypeConversionException("'" + text + "' is too large");
    }
    if (value.longValue() == 0) {
      throw new TypeConversionException("'" + text + "' must be more than zero");
    }
    return value.longValue();
  }

  static final class Rate implements CommandLine.ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      return rate(text);
    }
  }

  static final class Size implements CommandLine.ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      return size(text);
    }
  }

  static final class Share implements CommandLine.ITypeConverter<Double> {
    @Override
    public Double convert(String text) {
      return share(text);
    }
  }
}
