package io.mcquic.examples.internal.command;

import io.mcquic.Channel;
import io.mcquic.ChannelOptions;
import io.mcquic.McquicServer;
import io.mcquic.SlowReceiverPolicy;
import io.mcquic.auth.AuthMethod;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Report;
import io.mcquic.examples.internal.files.FileSender;
import io.mcquic.examples.internal.files.RawArguments;
import io.mcquic.examples.internal.files.SourceTree;
import io.mcquic.examples.internal.live.PipeSender;
import io.mcquic.examples.internal.live.RelaySender;
import io.mcquic.examples.internal.session.SendPlan;
import io.mcquic.examples.internal.session.Sender;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The form {@code send}. */
@Command(
    name = "send",
    sortOptions = false,
    description =
        "Send files and folders, standard input or live datagrams. Prints the link that receivers need.")
final class SendCommand extends Form {
  private static final Duration DEFAULT_EXPIRY = Duration.ofMillis(350);

  @Parameters(
      arity = "1..*",
      paramLabel = "PATH",
      description =
          "Files and folders; or - for standard input; or udp://IP:PORT to relay what arrives there.")
  private List<String> sources = new ArrayList<>();

  @Option(
      names = "--wait-for",
      paramLabel = "N",
      description = "Start when so many receivers have joined. Default: 1; for a relay, 0.")
  private @Nullable Integer waitFor;

  @Option(names = "--serve", description = "Stay for latecomers, until Ctrl-C. For files.")
  private boolean serve;

  @Option(
      names = "--follow-slowest",
      description =
          "Slow the group to its slowest receiver, instead of serving that one by unicast.")
  private boolean followSlowest;

  @Option(
      names = "--skip-special",
      description =
          "Leave out symbolic links, devices and sockets in folders, instead of refusing them.")
  private boolean skipSpecial;

  @Option(
      names = "--patience",
      paramLabel = "TIME",
      description = "How long a receiver may be silent before it has failed. Default: 15s.")
  private Duration patience = Duration.ofSeconds(15);

  @Option(
      names = "--rekey-every",
      paramLabel = "TIME",
      description = "Replace the group key this often, besides when it wears out.")
  private @Nullable Duration rekeyEvery;

  @Option(
      names = "--expire",
      paramLabel = "TIME",
      description = "For a relay: how long a datagram is repaired. Default: 350ms.")
  private @Nullable Duration expire;

  @Option(
      names = "--no-proactive-repair",
      description =
          "For a relay: repair only on request, which saves bytes and costs a round trip.")
  private boolean noProactiveRepair;

  @Mixin private ServerOptions serverOptions = new ServerOptions();
  @Mixin private NetworkOptions network = new NetworkOptions();

  @Override
  void run(Console console, Report report) throws Problem, IOException, InterruptedException {
    McquicServer.Builder server = serverOptions.server().onEvent(console::event);
    network.applyTo(server, console);
    ChannelOptions.Builder channel = serverOptions.channel().resumeTimeout(patience);
    if (followSlowest) {
      channel.slowReceivers(SlowReceiverPolicy.FOLLOW);
    }
    Place.Kind kind = kind();
    SendPlan plan =
        new SendPlan(waitFor != null ? waitFor : kind == Place.Kind.RELAY ? 0 : 1, patience, serve);
    if (kind == Place.Kind.RELAY) {
      channel.timely(expire != null ? expire : DEFAULT_EXPIRY).proactiveRepair(!noProactiveRepair);
      try (RelaySender relay = new RelaySender(Place.udpAddress(sources.get(0)), plan, console)) {
        send(server, kind.channel(), channel.build(), relay, console, report);
      }
    } else if (kind == Place.Kind.PIPE) {
      // What a slow receiver missed of a pipe could not be read again.
      channel.slowReceivers(SlowReceiverPolicy.FOLLOW);
      PipeSender pipe = new PipeSender(plan, console);
      send(server, kind.channel(), channel.build(), pipe, console, report);
    } else {
      ChannelOptions options = channel.build();
      SourceTree tree =
          SourceTree.scan(
              sources.stream().map(RawArguments::path).toList(),
              skipSpecial ? console::line : null);
      Sender files =
          new FileSender(
              tree,
              serverOptions.auth == AuthMethod.NONE,
              serverOptions.rate,
              serverOptions.buffer,
              plan,
              console);
      send(server, kind.channel(), options, files, console, report);
    }
  }

  /** Returns what is sent, once the options are found to suit it. */
  private Place.Kind kind() throws Problem {
    Place.Kind kind = Place.kindOf(sources.get(0));
    for (String source : sources) {
      require(
          sources.size() == 1 || Place.kindOf(source) == Place.Kind.FILES,
          "- and udp:// cannot be sent together with anything else");
    }
    require(waitFor == null || waitFor >= 0, "--wait-for cannot be negative");
    require(
        kind == Place.Kind.RELAY || patience.compareTo(SendPlan.MIN_PATIENCE) >= 0,
        "--patience must be at least "
            + SendPlan.MIN_PATIENCE.toSeconds()
            + "s, or receivers would count as failed between their reports");
    require(
        kind == Place.Kind.FILES || !(serve || skipSpecial),
        "--serve and --skip-special are for files");
    require(
        kind == Place.Kind.RELAY || (expire == null && !noProactiveRepair),
        "--expire and --no-proactive-repair are for a relay (udp://IP:PORT)");
    return kind;
  }

  private void send(
      McquicServer.Builder builder,
      String name,
      ChannelOptions options,
      Sender sender,
      Console console,
      Report report)
      throws Problem, IOException, InterruptedException {
    McquicServer server = builder.onStream(sender).start();
    ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
    try {
      Channel channel = server.openChannel(name, options);
      console.result(channel.link());
      console.checkResults();
      if (rekeyEvery != null) {
        long nanos = rekeyEvery.toNanos();
        Future<?> unused =
            timer.scheduleWithFixedDelay(
                () -> channel.rotateKey().join(), nanos, nanos, TimeUnit.NANOSECONDS);
      }
      try {
        sender.send(channel, report);
      } finally {
        Thread.interrupted();
        report.add(channel.stats());
      }
    } finally {
      timer.shutdownNow();
      server.close(Duration.ZERO);
    }
  }
}
