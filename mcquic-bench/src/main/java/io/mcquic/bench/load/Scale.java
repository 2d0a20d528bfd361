package io.mcquic.bench.load;

import io.mcquic.Channel;
import io.mcquic.ChannelOptions;
import io.mcquic.DeliveryPath;
import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.ServerStats;
import io.mcquic.Subscription;
import io.mcquic.SubscriptionOptions;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/**
 * Many receivers connect, hundreds at a time, sit idle, and then get 1 Mbit/s on a timely channel.
 */
final class Scale {
  private static final int MESSAGE_SIZE = 12_500;
  private static final int MESSAGES_PER_SECOND = 10;
  private static final Duration EXPIRATION = Duration.ofSeconds(2);

  private static final int AT_ONCE = 250;

  private Scale() {}

  /** With {@code slow}, the feed is one short message a second. */
  static void serve(McquicServer server, int receivers, Duration length, boolean slow)
      throws Exception {
    try (server) {
      Channel channel =
          server.openChannel(
              "scale", ChannelOptions.builder().timely(slow ? length : EXPIRATION).build());
      Footprint empty = Footprint.now();
      System.out.println(channel.link());
      if (!channel.awaitMembers(receivers, Duration.ofMinutes(2))) {
        throw new IOException("only " + channel.members().size() + " receivers joined");
      }
      Load.print("server.cpuSecondsUntilAllHaveJoined", cpuNanos() / 1e9);
      TimeUnit.SECONDS.sleep(10);
      Footprint idle = Footprint.now();
      Load.print("server.threads", idle.threads());
      Load.print(
          "server.heapKbPerIdleReceiver",
          (idle.heapBytes() - empty.heapBytes()) / 1000.0 / receivers);

      long datagrams = unicastDatagrams(server);
      long cpu = cpuNanos();
      long start = System.nanoTime();
      Load.print(
          "server.messages",
          Load.sendSteadily(
              channel, slow ? 100 : MESSAGE_SIZE, slow ? 1 : MESSAGES_PER_SECOND, length));
      Load.print(
          "server.unicastPacketsPerReceiverSecond",
          (unicastDatagrams(server) - datagrams) / Load.secondsSince(start) / receivers);
      Load.print("server.cpuShareOfOneCore", (cpuNanos() - cpu) / 1e9 / Load.secondsSince(start));
      Load.print(
          "server.threadsWhileSending", ManagementFactory.getThreadMXBean().getThreadCount());
      Load.print(
          "server.onMulticast",
          channel.members().stream()
              .filter(member -> member.stats().path() == DeliveryPath.MULTICAST)
              .count());
      Load.print("server.confirmed", channel.confirm().get().confirmed().size());
    }
  }

  private static long unicastDatagrams(McquicServer server) {
    ServerStats stats = server.stats();
    return stats.unicastDatagramsReceived() + stats.unicastDatagramsSent();
  }

  private static long cpuNanos() {
    return ProcessHandle.current().info().totalCpuDuration().orElseThrow().toNanos();
  }

  static void receive(String link, int receivers) throws Exception {
    ExecutorService callbacks = Executors.newSingleThreadExecutor();
    ExecutorService dialers = Executors.newFixedThreadPool(Math.min(receivers, AT_ONCE));
    SubscriptionOptions options =
        SubscriptionOptions.builder().authenticator(new SharedVerdicts()).build();
    Queue<McquicClient> clients = new ConcurrentLinkedQueue<>();
    Callable<Subscription> join =
        () -> {
          McquicClient client =
              McquicClient.builder(link)
                  .executor(callbacks)
                  .socketBufferSize(256 << 10)
                  .connectTimeout(Duration.ofSeconds(30))
                  .connect();
          clients.add(client);
          return client.subscribe("scale", options, message -> {});
        };
    try {
      long start = System.nanoTime();
      List<Future<Subscription>> joined = dialers.invokeAll(Collections.nCopies(receivers, join));
      Load.print("clients.secondsToJoin", Load.secondsSince(start));
      dialers.shutdown();
      long fewest = Long.MAX_VALUE;
      long lost = 0;
      for (Future<Subscription> each : joined) {
        each.get().awaitEnd();
        fewest = Math.min(fewest, each.get().stats().messages());
        lost += each.get().stats().lostMessages();
      }
      Load.print("clients.fewestMessages", fewest);
      Load.print("clients.lostMessages", lost);
    } finally {
      clients.forEach(McquicClient::close);
      dialers.shutdown();
      callbacks.shutdown();
    }
  }
}
