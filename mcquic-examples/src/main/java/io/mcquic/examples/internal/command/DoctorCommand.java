package io.mcquic.examples.internal.command;

import io.mcquic.Delivery;
import io.mcquic.DeliveryPath;
import io.mcquic.Event;
import io.mcquic.McquicClient;
import io.mcquic.McquicException;
import io.mcquic.Reason;
import io.mcquic.Subscription;
import io.mcquic.SubscriptionStats;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Exit;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Report;
import io.mcquic.examples.internal.console.Text;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The form {@code doctor}. It subscribes like a receiver, but no transfer waits for it. */
@Command(
    name = "doctor",
    sortOptions = false,
    description =
        "Tell whether a sender's unicast and multicast reach this host, and what to change if not.")
final class DoctorCommand extends Form {
  private static final double HIGH_LOSS = 0.05;

  @Parameters(paramLabel = "LINK", description = "The link of a running sender.")
  private String link = "";

  @Option(names = "--time", paramLabel = "TIME", description = "How long to listen. Default: 3s.")
  private Duration time = Duration.ofSeconds(3);

  @Mixin private NetworkOptions network = new NetworkOptions();

  private volatile String hint = "";

  @Override
  void run(Console console, Report report) throws Problem, IOException, InterruptedException {
    Consumer<String> say = findings(console);
    McquicClient.Builder builder =
        McquicClient.builder(RawArguments.text(link))
            .connectTimeout(Duration.ofSeconds(5))
            .onEvent(this::onEvent);
    network.applyTo(builder, console);
    report.put("unicast", false).put("multicast", false);
    try (McquicClient client = connect(builder, say)) {
      report.put("unicast", true);
      Subscription subscription = client.subscribe(message -> {});
      Duration rtt = subscription.stats().rtt();
      say.accept(
          "unicast: works, to "
              + Text.address(client.serverAddress())
              + ", round trip "
              + Text.decimal(rtt.toNanos() / 1e6)
              + " ms");
      report.put("rttMs", rtt.toNanos() / 1e6);
      try {
        subscription.done().get(time.toNanos(), TimeUnit.NANOSECONDS);
      } catch (TimeoutException | ExecutionException e) {
        // Whatever has ended the wait, the statistics tell what arrived.
      }
      judge(subscription, say, report);
    }
  }

  private void onEvent(Event event) {
    if (event.kind() == Event.Kind.MOVED_TO_UNICAST || event.kind() == Event.Kind.NETWORK_ERROR) {
      hint = event.detail();
    }
  }

  private static McquicClient connect(McquicClient.Builder builder, Consumer<String> say)
      throws IOException {
    try {
      return builder.connect();
    } catch (McquicException e) {
      if (e.reason() == Reason.UNREACHABLE) {
        say.accept("unicast: no answer");
        say.accept(
            "advice: check that the sender is running, that this host has a route to the link's address (send --link-host sets it), and that firewalls pass UDP to its port");
      }
      throw e;
    }
  }

  private void judge(Subscription subscription, Consumer<String> say, Report report)
      throws Problem {
    SubscriptionStats stats = subscription.stats();
    boolean works = stats.path() == DeliveryPath.MULTICAST;
    String device = stats.multicastInterface().orElse("");
    String group = Text.address(subscription.group());
    say.accept(
        "multicast: "
            + (works ? "works" : "does not work")
            + ", group "
            + group
            + (device.isEmpty() ? ", not joined" : " on " + device));
    say.accept("data comes " + Text.way(stats.delivery()));
    if (stats.multicastPackets() > 0) {
      say.accept(
          "loss: "
              + Text.decimal(100 * stats.loss())
              + "%, with "
              + Text.count(stats.multicastPackets(), "packet")
              + " received");
      say.accept(
          "largest packet: "
              + stats.largestPacket()
              + " bytes; the sender's full size is "
              + stats.packetSize());
    }
    String advice = advice(stats, works);
    if (!advice.isEmpty()) {
      say.accept("advice: " + advice);
    }
    report
        .put("multicast", works)
        .put("delivery", stats.delivery())
        .put("group", group)
        .put("interface", device)
        .put("unicastReason", stats.unicastReason())
        .put("multicastPackets", stats.multicastPackets())
        .put("loss", stats.loss())
        .put("largestPacket", stats.largestPacket())
        .put("packetSize", stats.packetSize())
        .put("advice", advice);
    if (!works) {
      throw new Problem(
          Exit.NO_MULTICAST,
          stats.delivery() == Delivery.FORWARDER_MULTICAST
              ? "this host would be served by a forwarder"
              : "this host would be served by unicast");
    }
  }

  private String advice(SubscriptionStats stats, boolean works) {
    if (works) {
      return stats.loss() > HIGH_LOSS
          ? "repairs cover this loss, at a cost: look for a full or wireless link, or lower send --rate"
          : "";
    }
    String options =
        switch (stats.unicastReason()) {
          case NONE -> "nothing is certain yet: listen for longer with --time";
          case LARGE_PACKETS_LOST -> "try a smaller send --packet-size";
          case SLOW_LINK, SLOW_CONSUMER -> "try send --rate or --follow-slowest";
          case JOIN_FAILED -> "--interface chooses where to join";
          default -> "--interface on either side and send --ttl choose where multicast goes";
        };
    return hint.isEmpty() ? options : hint + "; " + options;
  }
}
