package io.mcquic.examples.internal.command;

import io.mcquic.McquicClient;
import io.mcquic.SubscriptionOptions;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Report;
import io.mcquic.examples.internal.console.Text;
import io.mcquic.examples.internal.live.Outlet;
import io.mcquic.examples.internal.live.RelayReceiver;
import io.mcquic.files.FileReceiver;
import io.mcquic.files.TransferException;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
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

  @Option(
      names = "--delete",
      description = "Remove from the sender's folders what the sender lacks.")
  private boolean delete;

  @Option(names = "--dry-run", description = "Change nothing, and print what would change.")
  private boolean dryRun;

  @Option(names = "--no-sync", description = "Do not flush the files to the disk.")
  private boolean noSync;

  @Option(
      names = "--device",
      description = "--out is a block device: write the sender's one file over it.")
  private boolean device;

  @Option(names = "--no-multicast", description = "Receive by unicast only.")
  private boolean noMulticast;

  @Option(
      names = "--forward",
      description =
          "Where there is no multicast, pass packets on to a few other receivers, and stay while they need it.")
  private boolean forward;

  @Option(
      names = "--forward-port",
      paramLabel = "PORT",
      description = "The UDP port on which those receivers ask. Default: a free one.")
  private int forwardPort;

  @Option(
      names = "--patience",
      paramLabel = "TIME",
      description = "How long to try to reach the sender again. Default: 20s.")
  private Duration patience = Duration.ofSeconds(20);

  @Mixin private NetworkOptions network = new NetworkOptions();

  @Override
  void run(Console console, Report report) throws Problem, IOException, InterruptedException {
    McquicClient.Builder builder =
        McquicClient.builder(RawArguments.text(link))
            .reconnectTimeout(patience)
            .idleTimeout(idleTimeout())
            .onEvent(console::event)
            .onDeliveryChange(console::delivery);
    network.applyTo(builder, console);
    DataPlace.Kind wanted = DataPlace.kindOf(out);
    require(
        wanted == DataPlace.Kind.FILES || !(delete || dryRun || noSync || device),
        "--delete, --dry-run, --no-sync and --device are for files");
    require(forward || forwardPort == 0, "--forward-port goes with --forward");
    require(!(device && delete), "--delete is for folders, and not for a device");
    try (Outlet outlet = wanted == DataPlace.Kind.RELAY ? new Outlet(UdpUrls.parse(out)) : null;
        McquicClient client = builder.connect()) {
      try {
        DataPlace.Kind offered = DataPlace.kindOn(client.linkChannel(), wanted);
        require(
            wanted == offered || (offered == DataPlace.Kind.RELAY && wanted == DataPlace.Kind.PIPE),
            "the link is for " + offered.advice());
        if (offered == DataPlace.Kind.RELAY) {
          new RelayReceiver(outlet, console)
              .receive(client, configure(SubscriptionOptions.builder()).build(), report);
        } else {
          transfer(client, offered == DataPlace.Kind.PIPE, console, report);
        }
      } finally {
        Thread.interrupted();
        console.showEvents(false);
      }
    }
  }

  private SubscriptionOptions.Builder configure(SubscriptionOptions.Builder options) {
    return options.multicast(!noMulticast).forward(forward).forwardPort(forwardPort);
  }

  private void transfer(McquicClient client, boolean pipe, Console console, Report report)
      throws Problem, IOException, InterruptedException {
    Narrator narrator = Narrator.ofReceiver(console);
    FileReceiver.Builder builder =
        pipe
            ? FileReceiver.builder(console.out())
            : FileReceiver.builder(RawArguments.path(out))
                .overwrite(overwrite)
                .delete(delete)
                .sync(!noSync)
                .device(device);
    AtomicLong changes = new AtomicLong();
    if (dryRun) {
      builder.dryRun(
          change -> {
            changes.incrementAndGet();
            findings(console).accept(Text.words(change.kind()) + " " + change.path());
          });
    }
    builder.subscription(this::configure);
    FileReceiver receiver = builder.listener(narrator).start(client);
    try (receiver) {
      narrator.follow(receiver, report);
      if (dryRun) {
        console.checkResults();
        console.line("a real run would make " + Text.count(changes.get(), "change"));
      } else if (!pipe) {
        console.line("received and verified " + Narrator.amount(receiver.progress()));
      }
    } catch (TransferException e) {
      if (pipe
          && e.kind() == TransferException.Kind.DESTINATION
          && e.getCause() instanceof IOException cause) {
        throw Problem.unwritableOutput(cause);
      }
      throw e;
    } finally {
      if (pipe) {
        report.put("bytes", receiver.progress().bytes());
      }
      if (dryRun) {
        report.put("changes", changes.get());
      }
      if (wantsReport()) {
        report.add(receiver.subscriptionStats()).put("outages", receiver.outages());
      }
    }
  }

  @Override
  boolean outputIsData() {
    return out.equals("-");
  }

  /** A transfer's open stream holds its connection this long, before the patience begins. */
  private Duration idleTimeout() {
    return Duration.ofSeconds(Math.max(5, Math.min(15, patience.toSeconds())));
  }
}
