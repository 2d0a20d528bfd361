package io.mcquic.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.Channel;
import io.mcquic.ChannelOptions;
import io.mcquic.ForwarderOptions;
import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.Subscription;
import io.micrometer.core.instrument.Meter;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class MetricsTest {
  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final Semaphore changes = new Semaphore(0);
  private McquicServer server;

  @BeforeEach
  void start() throws IOException {
    registry
        .config()
        .onMeterAdded(meter -> changes.release())
        .onMeterRemoved(meter -> changes.release());
    server = server();
  }

  @AfterEach
  void stop() {
    server.close(Duration.ZERO);
  }

  @Test
  void bothEndsCountMessagesAndEvents() throws Exception {
    McquicMetrics.of(server).bindTo(registry);
    Channel channel = open("news");
    try (McquicClient client = McquicClient.connect(channel.link())) {
      McquicMetrics.of(client, "desk", "a").bindTo(registry);
      client.subscribe(message -> {});
      channel.send(new byte[10]);
      channel.send(new byte[7]);
      channel.confirm().get();
      await(
          () ->
              has("mcquic.channel.key.rotations")
                  && has("mcquic.subscription.packets.dropped")
                  && has("mcquic.server.events"));
      System.gc();

      assertThat(registry.scrape().lines())
          .contains(
              "mcquic_server_connections 1.0",
              "mcquic_server_events_total{kind=\"joined\",reason=\"none\"} 1.0",
              "mcquic_channel_members{channel=\"news\"} 1.0",
              "mcquic_channel_messages_total{channel=\"news\"} 2.0",
              "mcquic_channel_payload_bytes_total{channel=\"news\"} 17.0",
              "mcquic_subscription_connected{channel=\"news\",desk=\"a\",index=\"0\"} 1.0",
              "mcquic_subscription_payload_bytes_total{channel=\"news\",desk=\"a\",index=\"0\"} 17.0");
    }
  }

  @Test
  void metersComeAndGoWithTheirChannel() throws Exception {
    Channel first = open("news");
    first.send(new byte[1]);
    McquicMetrics metrics = McquicMetrics.of(server);
    metrics.bindTo(registry);
    metrics.bindTo(registry);
    int withChannel = registry.getMeters().size();

    first.close();
    await(
        () ->
            registry.getMeters().stream()
                .allMatch(meter -> meter.getId().getTag("channel") == null));
    assertThat(registry.getMeters()).isNotEmpty().hasSizeLessThan(withChannel);

    open("news");
    await(() -> registry.getMeters().size() == withChannel);
    assertThat(registry.get("mcquic.channel.messages").functionCounter().count()).isZero();

    metrics.close();
    open("later");
    assertThat(registry.getMeters()).isEmpty();
  }

  @Test
  void tagsTellServersApart() throws Exception {
    try (McquicServer other = server()) {
      open("news");
      other.openChannel("news", ChannelOptions.builder().ttl(0).build());
      McquicMetrics one = McquicMetrics.of(server, "name", "one");
      one.bindTo(registry);
      McquicMetrics.of(other, "name", "other").bindTo(registry);
      assertThat(registry.find("mcquic.channel.members").gauges()).hasSize(2);

      one.close();
      assertThat(registry.find("mcquic.channel.members").gauges())
          .extracting(gauge -> gauge.getId().getTag("name"))
          .containsExactly("other");
    }
  }

  @Test
  void subscriptionsToOneChannelHaveAnIndexEach() throws Exception {
    try (McquicClient client = McquicClient.connect(open("news").link());
        PrometheusText text = PrometheusText.of(client)) {
      Subscription first = client.subscribe(message -> {});
      assertThat(text.scrape()).contains("index=\"0\"").doesNotContain("index=\"1\"");
      client.subscribe(message -> {});
      assertThat(text.scrape()).contains("index=\"0\"", "index=\"1\"");

      Semaphore changed = new Semaphore(0);
      client.onSubscriptionsChanged(changed::release);
      first.close();
      while (client.subscriptions().size() > 1) {
        changed.acquire();
      }
      assertThat(text.scrape()).contains("index=\"1\"").doesNotContain("index=\"0\"");
    }
  }

  @Test
  void textHasTheSeriesOfMicrometersRegistryAndTheManualNamesThem() throws Exception {
    Channel channel = open("a \"quoted\" \\ näme");
    try (McquicClient client = McquicClient.connect(channel.link())) {
      client.subscribe(message -> {});
      client.forward(client.linkChannel(), ForwarderOptions.builder().ttl(0).build());
      channel.send(new byte[10]);
      channel.confirm().get();
      McquicMetrics.of(server).bindTo(registry);
      McquicMetrics.of(client).bindTo(registry);

      String text = PrometheusText.of(server).scrape() + PrometheusText.of(client).scrape();

      assertThat(series(text)).containsExactlyInAnyOrderElementsOf(series(registry.scrape()));
      assertThat(text)
          .contains(
              "mcquic_channel_payload_bytes_total{channel=\"a \\\"quoted\\\" \\\\ näme\"} 10.0\n",
              "mcquic_forwarder_connected{");
      String manual = Files.readString(Path.of("../docs/operating.md"));
      for (Meter meter : registry.getMeters()) {
        assertThat(manual).contains("`" + meter.getId().getName().split("\\.", 3)[2] + "`");
      }
    }
  }

  /** Returns the lines without their values, and without the events, which come at any time. */
  private static List<String> series(String text) {
    return text.lines()
        .filter(line -> !line.contains("_events_total"))
        .map(line -> line.startsWith("#") ? line : line.substring(0, line.lastIndexOf(' ')))
        .toList();
  }

  private static McquicServer server() throws IOException {
    return McquicServer.builder()
        .listen(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
        .start();
  }

  private Channel open(String name) throws IOException {
    return server.openChannel(name, ChannelOptions.builder().ttl(0).build());
  }

  private boolean has(String name) {
    return registry.find(name).meter() != null;
  }

  /**
   * A registry tells of a meter just before it lists it, so the last change needs a second look.
   */
  private void await(BooleanSupplier condition) throws InterruptedException {
    while (!condition.getAsBoolean()) {
      boolean unused = changes.tryAcquire(100, TimeUnit.MILLISECONDS);
    }
  }
}
