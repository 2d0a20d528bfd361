package io.mcquic.bench.load;

import io.mcquic.Channel;
import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.MessageListener;
import io.mcquic.Subscription;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Receivers come, switch paths and go, while keys rotate. Both sides print their footprint each
 * minute.
 */
final class Soak {
  private static final Duration SAMPLE = Duration.ofMinutes(1);
  private static final long CHURN_MS = 200;

  private Soak() {}

  static void serve(McquicServer server, Duration length) throws Exception {
    try (server) {
      Channel channel = server.openChannel("soak");
      System.out.println(channel.link());
      for (long minute = 1; minute <= length.dividedBy(SAMPLE); minute++) {
        Load.sendSteadily(channel, 12_500, 20, SAMPLE);
        channel.rotateKey().get();
        Load.print(
            "server.minute" + minute, Footprint.now() + " members=" + channel.members().size());
      }
      Load.print("server.totals", channel.stats());
    }
  }

  static void receive(String link, int receivers, Duration length) throws Exception {
    Map<McquicClient, Subscription> present = new LinkedHashMap<>();
    SplittableRandom random = new SplittableRandom(1);
    AtomicLong outOfTurn = new AtomicLong();
    long start = System.nanoTime();
    long joins = 0;
    long minute = 1;
    try {
      // The server started earlier, and ends earlier.
      while (Load.secondsSince(start) < length.toSeconds() - 5) {
        if (present.size() == receivers) {
          List<McquicClient> clients = List.copyOf(present.keySet());
          Objects.requireNonNull(present.get(clients.get(random.nextInt(receivers))))
              .setMulticast(random.nextBoolean());
          McquicClient leaving = clients.get(random.nextInt(receivers));
          present.remove(leaving);
          leaving.close();
        }
        McquicClient client = McquicClient.connect(link);
        present.put(client, client.subscribe(checkingOrder(outOfTurn)));
        joins++;
        TimeUnit.MILLISECONDS.sleep(CHURN_MS);
        if (Load.secondsSince(start) >= minute * SAMPLE.toSeconds()) {
          Load.print("clients.minute" + minute++, Footprint.now());
        }
      }
    } finally {
      present.keySet().forEach(McquicClient::close);
    }
    Load.print("clients.joins", joins);
    Load.print("clients.messagesOutOfTurn", outOfTurn.get());
    Load.print("clients.afterClosing", Footprint.now());
  }

  private static MessageListener checkingOrder(AtomicLong outOfTurn) {
    AtomicLong previous = new AtomicLong(-1);
    return message -> {
      long before = previous.getAndSet(message.number());
      if (before >= 0 && message.number() != before + 1) {
        outOfTurn.incrementAndGet();
      }
    };
  }
}
