package io.mcquic.bench.load;

import io.mcquic.Channel;
import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.Subscription;
import java.io.IOException;
import java.time.Duration;

/** One receiver without multicast takes 100 MB, several times over. */
final class Goodput {
  static final int ROUND_BYTES = 100_000_000;
  static final int PIECE = 100_000;

  private Goodput() {}

  static void serve(McquicServer server, int rounds) throws Exception {
    try (server) {
      Channel channel = server.openChannel("goodput");
      System.out.println(channel.link());
      if (!channel.awaitMembers(1, Duration.ofSeconds(30))) {
        throw new IOException("no receiver joined");
      }
      byte[] piece = new byte[PIECE];
      for (int round = 1; round <= rounds; round++) {
        long start = System.nanoTime();
        for (int sent = 0; sent < ROUND_BYTES; sent += PIECE) {
          channel.send(piece);
        }
        if (channel.confirm().get().confirmed().isEmpty()) {
          throw new IOException("the receiver went away");
        }
        report("mcquic", round, start);
      }
    }
  }

  static void receive(String link) throws IOException {
    try (McquicClient client = McquicClient.connect(link)) {
      Subscription subscription = client.subscribe(message -> {});
      subscription.awaitEnd();
      Load.print("mcquic.multicastPackets", subscription.stats().multicastPackets());
    }
  }

  static void report(String stack, int round, long start) {
    Load.print(
        stack + ".mbitPerSecond.round" + round, ROUND_BYTES * 8e-6 / Load.secondsSince(start));
  }
}
