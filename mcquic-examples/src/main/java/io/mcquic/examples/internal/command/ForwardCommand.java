package io.mcquic.examples.internal.command;

import io.mcquic.Forwarder;
import io.mcquic.ForwarderOptions;
import io.mcquic.McquicClient;
import io.mcquic.McquicException;
import io.mcquic.Reason;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Report;
import io.mcquic.examples.internal.console.Text;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The form {@code forward}. */
@Command(
    name = "forward",
    sortOptions = false,
    description =
        "Take one copy from a sender, and pass it on to the receivers of this site. They need no option.")
final class ForwardCommand extends Form {
  @Parameters(paramLabel = "LINK", description = "The sender's link, or its link for forwarders.")
  private String link = "";

  @Option(
      names = "--serves",
      paramLabel = "NETWORK",
      description =
          "The site's addresses as the sender sees them, such as 10.2.0.0/16. May be repeated. Default: this host's subnet.")
  private List<String> networks = new ArrayList<>();

  @Option(
      names = "--port",
      paramLabel = "PORT",
      description = "The UDP port on which receivers ask. Default: a free one.")
  private int port;

  @Option(names = "--ttl", paramLabel = "N", description = "The TTL of its multicast. Default: 1.")
  private @Nullable Integer ttl;

  @Option(names = "--no-multicast", description = "Send each receiver a copy.")
  private boolean noMulticast;

  @Option(
      names = "--patience",
      paramLabel = "TIME",
      description = "How long to try to reach the sender again. Default: 20s.")
  private Duration patience = Duration.ofSeconds(20);

  @Mixin private NetworkOptions network = new NetworkOptions();
  @Mixin private MetricsOptions metrics = new MetricsOptions();

  @Override
  void run(Console console, Report report) throws Problem, IOException {
    McquicClient.Builder builder =
        McquicClient.builder(RawArguments.text(link))
            .reconnectTimeout(patience)
            .onEvent(console::event);
    network.applyTo(builder, console);
    ForwarderOptions.Builder options =
        ForwarderOptions.builder().port(port).multicast(!noMulticast);
    networks.forEach(options::serves);
    if (ttl != null) {
      options.ttl(ttl);
    }
    metrics.listen(console);
    try (McquicClient client = builder.connect();
        Forwarder forwarder = client.forward(client.linkChannel(), options.build())) {
      metrics.show(client);
      console.line("forwarding on " + Text.address(forwarder.address()));
      try {
        forwarder.awaitEnd();
      } catch (InterruptedIOException e) { // Ctrl-C is how a forwarder ends.
      } catch (McquicException e) {
        if (e.reason() != Reason.SENDER_CLOSED) {
          throw e;
        } // How the channel ended is for its members to judge.
      } finally {
        Thread.interrupted();
        console.showEvents(false);
        report.put("forwardedBytes", forwarder.forwardedBytes());
        console.line("forwarded " + Text.size(forwarder.forwardedBytes()));
      }
    } finally {
      metrics.stop();
    }
  }
}
