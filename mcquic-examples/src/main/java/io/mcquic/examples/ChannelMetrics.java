package io.mcquic.examples;

import io.mcquic.Channel;
import io.mcquic.ChannelStats;
import io.mcquic.Event;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.function.Consumer;
import java.util.function.ToDoubleFunction;

/**
 * Feeds a channel's statistics to Micrometer: {@code new ChannelMetrics(channel).bindTo(registry)}.
 */
public final class ChannelMetrics implements MeterBinder {
  private final Channel channel;

  /** Micrometer holds the channel weakly, so its meters last only while you keep it. */
  public ChannelMetrics(Channel channel) {
    this.channel = channel;
  }

  @Override
  public void bindTo(MeterRegistry registry) {
    counter(registry, "mcquic.messages", ChannelStats::messages);
    counter(registry, "mcquic.multicast.bytes", ChannelStats::multicastBytes);
    counter(registry, "mcquic.unicast.bytes", ChannelStats::unicastBytes);
    counter(registry, "mcquic.repairs", ChannelStats::repairPackets);
    gauge(registry, "mcquic.members", ChannelStats::members);
    gauge(registry, "mcquic.rate", ChannelStats::rate);
  }

  /** Returns a listener for {@code onEvent} that counts events by kind and reason. */
  public static Consumer<Event> events(MeterRegistry registry) {
    return event ->
        registry
            .counter("mcquic.events", "kind", event.kind().name(), "reason", event.reason().name())
            .increment();
  }

  private void counter(MeterRegistry registry, String name, ToDoubleFunction<ChannelStats> value) {
    FunctionCounter.builder(name, channel, own -> value.applyAsDouble(own.stats()))
        .tag("channel", channel.name())
        .register(registry);
  }

  private void gauge(MeterRegistry registry, String name, ToDoubleFunction<ChannelStats> value) {
    Gauge.builder(name, channel, own -> value.applyAsDouble(own.stats()))
        .tag("channel", channel.name())
        .register(registry);
  }
}
