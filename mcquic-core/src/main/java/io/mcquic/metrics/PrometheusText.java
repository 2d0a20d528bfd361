package io.mcquic.metrics;

import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.metrics.internal.Figure;
import io.mcquic.metrics.internal.Subject;
import io.mcquic.metrics.internal.Watch;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;

/**
 * The metrics of a server or a client in Prometheus's text format, for programs without Micrometer.
 * The names are those that Micrometer's Prometheus registry gives to the meters of {@code
 * McquicMetrics}. Events count from its making on. Thread-safe.
 */
public final class PrometheusText implements AutoCloseable {
  /** The HTTP content type of {@link #scrape()}. */
  public static final String CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8";

  private static final Watch.Observer NOBODY = subject -> () -> {};

  private final Watch watch;

  private PrometheusText(Watch watch) {
    this.watch = watch;
  }

  /** Follows a server and its channels. */
  public static PrometheusText of(McquicServer server) {
    return new PrometheusText(Watch.of(server, NOBODY));
  }

  /** Follows a client, its subscriptions and its forwarders. */
  public static PrometheusText of(McquicClient client) {
    return new PrometheusText(Watch.of(client, NOBODY));
  }

  /** Returns the present values. */
  public String scrape() {
    Map<String, StringBuilder> families = new TreeMap<>();
    for (Subject<?> subject : watch.subjects()) {
      write(subject, families);
    }
    return String.join("", families.values());
  }

  /** Stops following, after which a scrape is empty. The server or client stays open. */
  @Override
  public void close() {
    watch.close();
  }

  private static <S> void write(Subject<S> subject, Map<String, StringBuilder> families) {
    S stats = subject.stats().get();
    for (Figure<S> figure : subject.figures()) {
      boolean counts = figure.kind() == Figure.Kind.COUNTER;
      String name =
          figure.name().replace('.', '_')
              + (figure.unit().isEmpty() ? "" : "_" + figure.unit())
              + (counts ? "_total" : "");
      StringBuilder family = families.computeIfAbsent(name, unused -> new StringBuilder());
      if (family.isEmpty()) {
        family.append("# HELP " + name + " " + figure.description() + "\n");
        family.append("# TYPE " + name + (counts ? " counter\n" : " gauge\n"));
      }
      StringJoiner labels = new StringJoiner(",", "{", "}").setEmptyValue("");
      subject
          .tagsOf(figure)
          .forEach((key, value) -> labels.add(key + "=\"" + escape(value) + "\""));
      family.append(name + labels + " " + figure.value().applyAsDouble(stats) + "\n");
    }
  }

  private static String escape(String value) {
    return value.replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n");
  }
}
