package io.mcquic.metrics;

import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.metrics.internal.Figure;
import io.mcquic.metrics.internal.Subject;
import io.mcquic.metrics.internal.Watch;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.TimeGauge;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/**
 * Gives Micrometer the statistics and events of a server or a client.
 *
 * <pre>{@code
 * McquicMetrics.of(server).bindTo(registry);
 * }</pre>
 *
 * <p>Meters come and go with channels, subscriptions and forwarders. Sending and receiving do no
 * work for them: they are read when the registry asks. This is the only class that needs {@code
 * io.micrometer:micrometer-core}, which the application supplies. Thread-safe.
 */
@SuppressWarnings("exports") // Modules that do without Micrometer must not have to read it.
public final class McquicMetrics implements MeterBinder, AutoCloseable {
  private final Function<Watch.Observer, Watch> watcher;
  private final Tags tags;
  private final Map<MeterRegistry, Watch> watches = new HashMap<>();

  private McquicMetrics(Function<Watch.Observer, Watch> watcher, String[] tags) {
    this.watcher = watcher;
    this.tags = Tags.of(tags);
  }

  /**
   * Returns the metrics of a server and its channels.
   *
   * @param tags keys and values in turn, for all meters. Servers that share a registry need the
   *     same keys, and different values
   */
  public static McquicMetrics of(McquicServer server, String... tags) {
    Objects.requireNonNull(server);
    return new McquicMetrics(observer -> Watch.of(server, observer), tags);
  }

  /**
   * Returns the metrics of a client, its subscriptions and its forwarders.
   *
   * @param tags keys and values in turn, for all meters. Clients that share a registry need the
   *     same keys, and different values
   */
  public static McquicMetrics of(McquicClient client, String... tags) {
    Objects.requireNonNull(client);
    return new McquicMetrics(observer -> Watch.of(client, observer), tags);
  }

  /**
   * Registers the meters, and from now on those of whatever is opened. Binding to the same registry
   * again does nothing.
   */
  @Override
  public void bindTo(MeterRegistry registry) {
    synchronized (watches) {
      watches.computeIfAbsent(
          registry, unused -> watcher.apply(subject -> register(subject, registry)));
    }
  }

  /** Removes its meters from all registries. The server or client stays open. */
  @Override
  public void close() {
    synchronized (watches) {
      watches.values().forEach(Watch::close);
      watches.clear();
    }
  }

  private <S> Runnable register(Subject<S> subject, MeterRegistry registry) {
    List<Meter> meters = new ArrayList<>();
    for (Figure<S> figure : subject.figures()) {
      meters.add(register(subject, figure, registry));
    }
    return () -> meters.forEach(registry::remove);
  }

  /**
   * The registry holds the subject weakly. Its watch keeps it, and the server or client keeps the
   * watch.
   */
  private <S> Meter register(Subject<S> subject, Figure<S> figure, MeterRegistry registry) {
    Tags all = tags;
    for (Map.Entry<String, String> tag : subject.tagsOf(figure).entrySet()) {
      all = all.and(tag.getKey(), tag.getValue());
    }
    ToDoubleFunction<Subject<S>> value = own -> figure.value().applyAsDouble(own.stats().get());
    String unit = figure.unit().isEmpty() ? null : figure.unit();
    return switch (figure.kind()) {
      case COUNTER ->
          FunctionCounter.builder(figure.name(), subject, value)
              .baseUnit(unit)
              .description(figure.description())
              .tags(all)
              .register(registry);
      case GAUGE ->
          Gauge.builder(figure.name(), subject, value)
              .baseUnit(unit)
              .description(figure.description())
              .tags(all)
              .register(registry);
      case TIME ->
          TimeGauge.builder(figure.name(), subject, TimeUnit.SECONDS, value)
              .description(figure.description())
              .tags(all)
              .register(registry);
    };
  }
}
