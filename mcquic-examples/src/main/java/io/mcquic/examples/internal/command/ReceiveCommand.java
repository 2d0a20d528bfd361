package io.mcquic.examples.internal.command;

import io.mcquic.McquicClient;
import io.mcquic.SubscriptionOptions;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Report;
import io.mcquic.examples.internal.files.FileReceiver;
import io.mcquic.examples.internal.files.RawArguments;
import io.mcquic.examples.internal.live.PipeReceiver;
import io.mcquic.examples.internal.live.RelayReceiver;
import io.mcquic.examples.internal.session.Uplink;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The form {@code receive}. */
@Command(name = "receive", sortOptions = false, description = "Receive what a link offers.")
final class ReceiveCommand extends Form {
  @Parameters(paramLabel = "LINK", description = "What 'mcquic send' printed.")
  private String link = "";

  @Option(
      names = "--out",
      required = true,
      paramLabel = "DIR",
      description =
          "The folder for files; or - for standard output; or udp://IP:PORT for a relay's datagrams.")
  private String out = "";

  @Option(names = "--overwrite", description = "Replace files that exist.")
  private boolean overwrite;

  @Option(names = "--no-multicast", description = "Receive by unicast only.")
  private boolean noMulticast;

  @Option(
      names = "--patience",
      paramLabel = "TIME",
      description = "How long to try to reach the sender again. Default: 20s.")
  private Duration patience = Duration.ofSeconds(20);

  @Mixin private NetworkOptions network = new NetworkOptions();

  @Override
  void run(Console console, Report report) throws Problem, IOException, InterruptedException {
    McquicClient.Builder client =
        McquicClient.builder(RawArguments.text(link)).reconnectTimeout(patience);
    network.applyTo(client, console);
    SubscriptionOptions options = SubscriptionOptions.builder().multicast(!noMulticast).build();
    Place.Kind kind = Place.kindOf(out);
    while (true) {
      Uplink uplink = new Uplink(client, console);
      try {
        receive(uplink, options, console, report);
        return;
      } catch (Problem e) {
        if (!uplink.senderRestarted() || kind != Place.Kind.FILES) {
          throw e;
        }
      } finally {
        Thread.interrupted();
        uplink.describe(report);
        uplink.close();
      }
    }
  }

  private void receive(Uplink uplink, SubscriptionOptions options, Console console, Report report)
      throws Problem, IOException, InterruptedException {
    Place.Kind wanted = Place.kindOf(out);
    Place.Kind offered = Place.kindOn(uplink.channel());
    require(
        wanted == offered || (offered == Place.Kind.RELAY && wanted == Place.Kind.PIPE),
        "the link is for " + offered.advice());
    if (offered == Place.Kind.FILES) {
      new FileReceiver(uplink, RawArguments.path(out), overwrite, console, report).receive(options);
    } else if (offered == Place.Kind.PIPE) {
      new PipeReceiver(uplink, console).receive(options, report);
    } else {
      InetSocketAddress target = wanted == Place.Kind.RELAY ? Place.udpAddress(out) : null;
      try (RelayReceiver relay = new RelayReceiver(target, console)) {
        relay.receive(uplink, options, report);
      }
    }
  }

  @Override
  boolean outputIsData() {
    return out.equals("-");
  }
}
