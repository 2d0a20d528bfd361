package io.mcquic.examples.internal.command;

import io.mcquic.Channel;
import io.mcquic.ChannelOptions;
import io.mcquic.McquicServer;
import io.mcquic.SlowReceiverPolicy;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Report;
import io.mcquic.examples.internal.console.Text;
import io.mcquic.examples.internal.live.RelaySender;
import io.mcquic.files.FileSender;
import io.mcquic.files.ReceiverResult;
import io.mcquic.files.TransferException;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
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
      description = "Leave out symbolic links, devices and sockets in folders.")
  private boolean skipSpecial;

  @Option(
      names = "--exclude",
      paramLabel = "GLOB",
      description = "Leave out what matches, such as '*.log' or 'cache/'. May be repeated.")
  private List<String> excludes = new ArrayList<>();

  @Option(names = "--compress", description = "Compress the files on their way.")
  private boolean compress;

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

  @Option(
      names = "--forwarder-link",
      description = "Also print a link with which a host can forward, but not receive.")
  private boolean forwarderLink;

  @Mixin private ServerOptions serverOptions = new ServerOptions();
  @Mixin private NetworkOptions network = new NetworkOptions();
  @Mixin private MetricsOptions metrics = new MetricsOptions();

  @Override
  void run(Console console, Report report) throws Problem, IOException, InterruptedException {
    McquicServer.Builder server = serverOptions.server().onEvent(console::event);
    network.applyTo(server, console);
    DataPlace.Kind kind = kind();
    metrics.listen(console);
    try {
      if (kind == DataPlace.Kind.RELAY) {
        relay(server, console, report);
      } else {
        transfer(server, kind, console, report);
      }
    } finally {
      metrics.stop();
    }
  }

  private void configure(ChannelOptions.Builder channel) {
    serverOptions.applyTo(channel);
    if (followSlowest) {
      channel.slowReceivers(SlowReceiverPolicy.FOLLOW);
    }
  }

  private void relay(McquicServer.Builder builder, Console console, Report report)
      throws Problem, IOException, InterruptedException {
    ChannelOptions.Builder options = ChannelOptions.builder().resumeTimeout(patience);
    configure(options);
    Duration expiry = expire != null ? expire : DEFAULT_EXPIRY;
    options.timely(expiry).proactiveRepair(!noProactiveRepair);
    try (RelaySender relay =
        new RelaySender(
            UdpUrls.parse(sources.get(0)), waitFor != null ? waitFor : 0, expiry, console)) {
      McquicServer server = builder.start();
      try {
        metrics.show(server);
        Channel channel = server.openChannel(DataPlace.Kind.RELAY.channel(), options.build());
        Consumer<Duration> closer =
            linger -> {
              if (console.wasTerminated() && serverOptions.linkLasts()) {
                console.line("receivers wait for a restart, for as long as their --patience");
                server.closeForRestart(linger);
              } else {
                channel.close(linger);
              }
            };
        offer(channel, console, report, () -> relay.send(channel, closer, report));
      } finally {
        server.close(Duration.ZERO);
      }
    }
  }

  private void transfer(
      McquicServer.Builder builder, DataPlace.Kind kind, Console console, Report report)
      throws Problem, IOException, InterruptedException {
    int receivers = waitFor != null ? waitFor : 1;
    Narrator narrator = Narrator.ofSender(console, receivers);
    FileSender.Builder files =
        kind == DataPlace.Kind.PIPE
            ? FileSender.builder(new PipeInput(console.in()))
            : FileSender.builder(sources.stream().map(RawArguments::path).toArray(Path[]::new));
    files.waitFor(receivers).patience(patience).channel(this::configure).listener(narrator);
    if (kind == DataPlace.Kind.FILES) {
      for (String glob : excludes) {
        files.exclude(RawArguments.text(glob));
      }
      // Receivers of an earlier run would give up on a server that does not have their channel yet.
      files.serve(serve).skipSpecial(skipSpecial).compress(compress).list();
    }
    McquicServer server = builder.start();
    metrics.show(server);
    try (FileSender sender = files.start(server, kind.channel())) {
      offer(sender.channel(), console, report, () -> follow(sender, narrator, console, report));
    } finally {
      server.close(Duration.ZERO);
    }
  }

  private static void follow(FileSender sender, Narrator narrator, Console console, Report report)
      throws Problem, IOException, InterruptedException {
    try {
      narrator.follow(sender, report);
    } catch (TransferException e) {
      if (sender.progress().totalBytes().isEmpty()
          && e.kind() == TransferException.Kind.SOURCE
          && e.getCause() instanceof IOException cause) {
        throw Problem.local("cannot read standard input", cause);
      }
      throw e;
    } finally {
      if (sender.progress().totalBytes().isEmpty()) {
        report.put("bytes", sender.progress().bytes());
      }
      List<Report> rows = new ArrayList<>();
      for (ReceiverResult receiver : sender.receivers()) {
        rows.add(describe(receiver, console));
      }
      report.put("receivers", rows);
    }
  }

  private static Report describe(ReceiverResult receiver, Console console) {
    String address = Text.address(receiver.address());
    Report row =
        new Report()
            .put("address", address)
            .put("ok", receiver.isConfirmed())
            .put("bytes", receiver.bytes());
    if (receiver.isConfirmed()) {
      console.line("receiver " + address + ": confirmed " + Text.size(receiver.bytes()));
      return row;
    }
    String error = receiver.failure().orElse("not finished");
    console.line("receiver " + address + ": failed: " + error);
    return row.put("error", error);
  }

  /** Returns what is sent, once the options are found to suit it. */
  private DataPlace.Kind kind() throws Problem {
    DataPlace.Kind kind = DataPlace.kindOf(sources.get(0));
    for (String source : sources) {
      require(
          sources.size() == 1 || DataPlace.kindOf(source) == DataPlace.Kind.FILES,
          "- and udp:// cannot be sent together with anything else");
    }
    require(waitFor == null || waitFor >= 0, "--wait-for cannot be negative");
    require(
        kind == DataPlace.Kind.FILES || !(serve || skipSpecial || compress || !excludes.isEmpty()),
        "--serve, --skip-special, --exclude and --compress are for files");
    require(
        kind == DataPlace.Kind.RELAY || (expire == null && !noProactiveRepair),
        "--expire and --no-proactive-repair are for a relay (udp://IP:PORT)");
    return kind;
  }

  /** Prints a channel's link, and changes its key while the work is done. */
  private void offer(Channel channel, Console console, Report report, Work work)
      throws Problem, IOException, InterruptedException {
    console.result(channel.link());
    if (forwarderLink) {
      console.result(channel.forwarderLink());
    }
    console.checkResults();
    ScheduledExecutorService timer = null;
    if (rekeyEvery != null) {
      long nanos = rekeyEvery.toNanos();
      timer = Executors.newSingleThreadScheduledExecutor();
      Future<?> unused =
          timer.scheduleWithFixedDelay(
              () -> channel.rotateKey().join(), nanos, nanos, TimeUnit.NANOSECONDS);
    }
    try {
      work.run();
    } finally {
      Thread.interrupted();
      report.add(channel.stats());
      if (timer != null) {
        timer.shutdownNow();
      }
    }
  }

  private interface Work {
    void run() throws Problem, IOException, InterruptedException;
  }
}
