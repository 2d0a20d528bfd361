package io.mcquic.bench.load;

import io.mcquic.Channel;
import io.mcquic.ChannelOptions;
import io.mcquic.ChannelStats;
import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.Message;
import io.mcquic.MessageListener;
import io.mcquic.Subscription;
import io.mcquic.SubscriptionOptions;
import io.mcquic.auth.AuthMethod;
import io.mcquic.bench.experiment.Trace;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * The paper's video and file experiments, with one receiver on each host. The hosts share a kernel,
 * and so the clock whose reading starts each message. Two channels run at a time.
 */
final class Replay {
  private static final List<String> VIDEOS = List.of("video", "video-proactive");
  private static final List<Integer> FILE_TIMERS_MS = List.of(200, 500, 50, 100);
  private static final int FILE_MESSAGE = 1100;
  private static final int FILE_MESSAGES = 5_000_000 / FILE_MESSAGE;
  private static final long FILE_GAP_NANOS = FILE_MESSAGE * 8 * 1_000_000_000L / 2_000_000;
  private static final double UNDELAYED_MS = 5;

  private Replay() {}

  static void serve(McquicServer server, int hosts, Duration length, Trace trace) throws Exception {
    try (server) {
      List<Channel> channels = new ArrayList<>();
      for (String name : VIDEOS) {
        channels.add(
            server.openChannel(
                name,
                ChannelOptions.builder()
                    .timely(Duration.ofMillis(350))
                    .proactiveRepair(!name.equals("video"))
                    .build()));
      }
      for (int timer : FILE_TIMERS_MS) {
        channels.add(
            server.openChannel(
                "file-" + timer,
                ChannelOptions.builder()
                    .timely(Duration.ofMillis(timer))
                    .authentication(AuthMethod.STREAM)
                    .build()));
      }
      System.out.println(channels.get(0).link());
      if (!channels.get(channels.size() - 1).awaitMembers(hosts, Duration.ofMinutes(1))) {
        throw new IOException("not all hosts joined");
      }
      // The receivers' JVMs are still loading and compiling.
      TimeUnit.SECONDS.sleep(5);
      Load.print("trace", trace.label());
      play(trace.first(length.toNanos()).frames(), channels.subList(0, 2));
      List<Trace.VideoFrame> file =
          IntStream.range(0, FILE_MESSAGES)
              .mapToObj(i -> new Trace.VideoFrame(i * FILE_GAP_NANOS, FILE_MESSAGE))
              .toList();
      play(file, channels.subList(2, 4));
      play(file, channels.subList(4, 6));
    }
  }

  private static void play(List<Trace.VideoFrame> frames, List<Channel> channels) throws Exception {
    long start = System.nanoTime();
    for (Trace.VideoFrame frame : frames) {
      TimeUnit.NANOSECONDS.sleep(start + frame.atNanos() - System.nanoTime());
      for (Channel channel : channels) {
        channel.send(
            ByteBuffer.allocate(Math.max(Long.BYTES, frame.size())).putLong(0, System.nanoTime()));
      }
    }
    for (Channel channel : channels) {
      channel.close();
      ChannelStats stats = channel.stats();
      Load.print(
          channel.name() + ".multicastBytesPerByte",
          (double) stats.multicastBytes() / stats.messageBytes());
    }
  }

  static void receive(String link) throws IOException {
    List<String> names = new ArrayList<>(VIDEOS);
    FILE_TIMERS_MS.forEach(timer -> names.add("file-" + timer));
    try (McquicClient client = McquicClient.connect(link)) {
      Map<Subscription, Delays> all = new LinkedHashMap<>();
      for (String name : names) {
        Delays delays = new Delays();
        all.put(
            client.subscribe(name, SubscriptionOptions.builder().ordered(false).build(), delays),
            delays);
      }
      for (Map.Entry<Subscription, Delays> each : all.entrySet()) {
        each.getKey().awaitEnd();
        Load.print(each.getKey().channel(), each.getValue().summary());
      }
    }
  }

  private static final class Delays implements MessageListener {
    private final DoubleStream.Builder millis = DoubleStream.builder();
    private long lost;

    @Override
    public void onMessage(Message message) {
      millis.add((System.nanoTime() - ByteBuffer.wrap(message.bytes()).getLong()) / 1e6);
    }

    @Override
    public void onLoss(long first, long count) {
      lost += count;
    }

    /** Lateness is the delay less the least one. */
    String summary() {
      double[] sorted = millis.build().sorted().toArray();
      long undelayed =
          Arrays.stream(sorted).filter(delay -> delay - sorted[0] < UNDELAYED_MS).count();
      return String.format(
          Locale.ROOT,
          "messages=%d lost=%d undelayedPercent=%.1f p99LatenessMs=%.1f",
          sorted.length,
          lost,
          100.0 * undelayed / sorted.length,
          sorted[(int) (0.99 * sorted.length)] - sorted[0]);
    }
  }
}
