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
import io.mcquic.bench.experiment.Lateness;
import io.mcquic.bench.experiment.PaperTraffic;
import io.mcquic.bench.experiment.Trace;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;

/**
 * The paper's video and file experiments, with one receiver on each host. The hosts share a kernel,
 * and so the clock whose reading starts each message. Two channels run at a time.
 */
final class VideoReplay {
  private static final String VIDEO = "video";
  private static final String PROACTIVE_VIDEO = "video-proactive";

  private VideoReplay() {}

  static void serve(McquicServer server, int hosts, Duration length, Trace trace) throws Exception {
    try (server) {
      List<Channel> videos = new ArrayList<>();
      for (String name : List.of(VIDEO, PROACTIVE_VIDEO)) {
        videos.add(
            server.openChannel(
                name,
                timely(PaperTraffic.VIDEO_TIMER_MS)
                    .proactiveRepair(name.equals(PROACTIVE_VIDEO))
                    .build()));
      }
      List<Channel> files = new ArrayList<>();
      for (int timerMs : PaperTraffic.FILE_TIMERS_MS) {
        files.add(
            server.openChannel(
                fileName(timerMs), timely(timerMs).authentication(PaperTraffic.FILE_AUTH).build()));
      }
      System.out.println(videos.get(0).link());
      if (!files.get(files.size() - 1).awaitMembers(hosts, Duration.ofMinutes(1))) {
        throw new IOException("not all hosts joined");
      }
      // The receivers' JVMs are still loading and compiling.
      TimeUnit.SECONDS.sleep(5);
      Load.print("trace", trace.label());
      play(trace.first(length.toNanos()).frames(), videos);
      // The long timers go first, since they bear more of that compiling.
      play(PaperTraffic.file(), files.subList(2, 4));
      play(PaperTraffic.file(), files.subList(0, 2));
    }
  }

  private static ChannelOptions.Builder timely(int timerMs) {
    return ChannelOptions.builder().timely(Duration.ofMillis(timerMs));
  }

  private static String fileName(int timerMs) {
    return "file-" + timerMs;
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
    List<String> names = new ArrayList<>(List.of(VIDEO, PROACTIVE_VIDEO));
    PaperTraffic.FILE_TIMERS_MS.forEach(timerMs -> names.add(fileName(timerMs)));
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
    private final LongStream.Builder nanos = LongStream.builder();
    private long lost;

    @Override
    public void onMessage(Message message) {
      nanos.add(System.nanoTime() - ByteBuffer.wrap(message.bytes()).getLong());
    }

    @Override
    public void onLoss(long first, long count) {
      lost += count;
    }

    String summary() {
      Lateness lateness = new Lateness(List.of(nanos.build().toArray()), lost);
      return String.format(
          Locale.ROOT,
          "messages=%d lost=%d undelayedPercent=%.1f p99LatenessMs=%.1f",
          lateness.delivered(),
          lateness.lost(),
          lateness.undelayedPercent(),
          lateness.percentileMs(99));
    }
  }
}
