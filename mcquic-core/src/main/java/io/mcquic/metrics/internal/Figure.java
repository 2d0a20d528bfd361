package io.mcquic.metrics.internal;

import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/**
 * One number of some statistics.
 *
 * @param name in lower case, with dots
 * @param unit empty for a plain count
 * @param tags tell it from other figures of its name
 * @param <S> the statistics
 */
public record Figure<S>(
    String name,
    Kind kind,
    String unit,
    String description,
    Map<String, String> tags,
    ToDoubleFunction<S> value) {
  /** How a figure moves. */
  public enum Kind {
    COUNTER,
    GAUGE,
    /** A gauge in seconds. */
    TIME
  }

  static <S> Figure<S> counter(String name, String description, ToDoubleFunction<S> value) {
    return new Figure<>(name, Kind.COUNTER, "", description, Map.of(), value);
  }

  static <S> Figure<S> gauge(String name, String description, ToDoubleFunction<S> value) {
    return new Figure<>(name, Kind.GAUGE, "", description, Map.of(), value);
  }

  static <S> Figure<S> time(String name, String description, ToDoubleFunction<S> seconds) {
    return new Figure<>(name, Kind.TIME, "seconds", description, Map.of(), seconds);
  }

  static <S> Figure<S> byteCounter(String name, String description, ToDoubleFunction<S> value) {
    return new Figure<>(name, Kind.COUNTER, "bytes", description, Map.of(), value);
  }

  static <S> Figure<S> byteGauge(String name, String description, ToDoubleFunction<S> value) {
    return new Figure<>(name, Kind.GAUGE, "bytes", description, Map.of(), value);
  }

  /** Monitoring systems count bytes, where the statistics count bits. */
  static <S> Figure<S> rate(String name, String description, ToDoubleFunction<S> bitsPerSecond) {
    return new Figure<>(
        name,
        Kind.GAUGE,
        "bytes_per_second",
        description,
        Map.of(),
        stats -> bitsPerSecond.applyAsDouble(stats) / Byte.SIZE);
  }

  static String word(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  Figure<S> tagged(String key, Enum<?> constant) {
    return new Figure<>(name, kind, unit, description, Map.of(key, word(constant)), value);
  }
}
