package io.mcquic.examples.internal.command;

import io.mcquic.Channel;
import io.mcquic.ChannelOptions;
import io.mcquic.Event;
import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.SlowReceiverPolicy;
import io.mcquic.Subscription;
import io.mcquic.SubscriptionOptions;
import io.mcquic.SubscriptionStats;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Exit;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Report;
import io.mcquic.examples.internal.console.Text;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The form {@code demo}. Nothing leaves the loopback interface. */
@Command(
    name = "demo",
    sortOptions = false,
    description =
        "Run a sender and several receivers on loopback, with real multicast and injected loss.")
final class DemoCommand extends Form {
  private static final int MESSAGE_SIZE = 64 << 10;
  private static final int MAX_RECEIVERS = 64;
  private static final long JOIN_SECONDS = 5;

  @Option(names = "--receivers", paramLabel = "N", description = "How many receivers. Default: 4.")
  private int receivers = 4;

  @Option(
      names = "--loss",
      paramLabel = "PERCENT",
      converter = Units.Share.class,
      description = "How much of the multicast each one loses. Default: 2%%.")
  private double loss = 0.02;

  @Option(
      names = "--size",
      paramLabel = "SIZE",
      converter = Units.Size.class,
      description = "How much to send. Default: 10MB.")
  private long size = 10_000_000;

  private record Listener(Subscription subscription, MessageDigest digest) {}

  @Override
  void run(Console console, Report report) throws Exception {
    require(
        receivers >= 1 && receivers <= MAX_RECEIVERS,
        "--receivers must be from 1 to " + MAX_RECEIVERS);
    Consumer<String> say = findings(console);
    List<McquicClient> clients = new ArrayList<>();
    CountDownLatch pathsKnown = new CountDownLatch(receivers);
    InetSocketAddress loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    try (McquicServer server = McquicServer.builder().listen(loopback).start()) {
      Channel channel =
          server.openChannel(
              "demo",
              ChannelOptions.builder().ttl(0).slowReceivers(SlowReceiverPolicy.FOLLOW).build());
      say.accept(
          "A sender on "
              + Text.address(server.address())
              + " multicasts to "
              + Text.address(channel.group())
              + ", encrypted and signed.");
      List<Listener> listeners = new ArrayList<>();
      for (int i = 0; i < receivers; i++) {
        McquicClient client =
            McquicClient.builder(channel.link())
                .onEvent(event -> onEvent(event, pathsKnown))
                .connect();
        clients.add(client);
        MessageDigest digest = MessageDigest.getInstance("SHA-256");
        SubscriptionOptions lossy = SubscriptionOptions.builder().simulatedLoss(loss).build();
        listeners.add(
            new Listener(
                client.subscribe("demo", lossy, message -> digest.update(message.bytes())),
                digest));
      }
      say.accept(
          Text.count(receivers, "receiver")
              + " joined. Each throws away "
              + Text.decimal(100 * loss)
              + "% of the multicast packets.");
      if (!pathsKnown.await(JOIN_SECONDS, TimeUnit.SECONDS)) {
        say.accept("Not all have heard the group yet, so they start on unicast.");
      }
      long start = System.nanoTime();
      byte[] sent = send(channel);
      double seconds = (System.nanoTime() - start) / 1e9;
      say.accept("Sent " + Text.size(size) + " in " + Text.decimal(seconds) + " s.");
      report.put("bytes", size).put("seconds", seconds).add(channel.stats());
      compare(listeners, sent, say, report);
      long cost = channel.stats().multicastBytes() + server.stats().unicastBytesSent();
      say.accept(
          "The sender sent "
              + Text.size(cost)
              + " in all, with "
              + Text.count(channel.stats().repairPackets(), "repair packet")
              + ". A copy for each would take "
              + Text.size(size * receivers)
              + ".");
    } finally {
      clients.forEach(McquicClient::close);
    }
  }

  private static void onEvent(Event event, CountDownLatch pathsKnown) {
    if (event.kind() == Event.Kind.MOVED_TO_MULTICAST
        || event.kind() == Event.Kind.MOVED_TO_UNICAST) {
      pathsKnown.countDown();
    }
  }

  private byte[] send(Channel channel) throws Exception {
    MessageDigest digest = MessageDigest.getInstance("SHA-256");
    SplittableRandom random = new SplittableRandom();
    for (long left = size; left > 0; left -= MESSAGE_SIZE) {
      byte[] message = new byte[(int) Math.min(left, MESSAGE_SIZE)];
      random.nextBytes(message);
      digest.update(message);
      channel.send(message);
    }
    channel.close();
    return digest.digest();
  }

  private static void compare(
      List<Listener> listeners, byte[] sent, Consumer<String> say, Report report)
      throws IOException, Problem {
    List<Report> rows = new ArrayList<>();
    boolean allSame = true;
    for (Listener listener : listeners) {
      listener.subscription().awaitEnd();
      boolean same = Arrays.equals(listener.digest().digest(), sent);
      SubscriptionStats stats = listener.subscription().stats();
      allSame &= same;
      rows.add(new Report().put("ok", same).add(List.of(stats)));
      say.accept(
          "  receiver "
              + rows.size()
              + ": SHA-256 "
              + (same ? "matches" : "DIFFERS")
              + "; "
              + Text.size(stats.multicastBytes())
              + " by multicast, "
              + Text.size(stats.unicastBytes())
              + " by unicast, "
              + Text.count(stats.repairedPackets(), "lost packet")
              + " rebuilt");
    }
    report.put("receivers", rows);
    if (!allSame) {
      throw new Problem(Exit.FAILED, "a receiver got other data than was sent");
    }
  }
}
