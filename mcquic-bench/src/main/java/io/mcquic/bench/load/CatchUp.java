package io.mcquic.bench.load;

import io.mcquic.Channel;
import io.mcquic.ChannelOptions;
import io.mcquic.History;
import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.Message;
import io.mcquic.MessageListener;
import io.mcquic.Position;
import io.mcquic.Start;
import io.mcquic.Subscription;
import io.mcquic.SubscriptionOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/**
 * In each round, a receiver takes a million small messages three times: live by multicast, from
 * those kept, and from a history.
 */
final class CatchUp {
  private static final int MESSAGES = 1_000_000;
  private static final int SIZE = 100;

  /** Rounds that are not counted, in which the JVMs compile and the live rate rises. */
  private static final int WARM_UP = 2;

  /** Checks that messages come in order, and tells of each million. */
  private static final class Counter implements MessageListener {
    private final Semaphore millions = new Semaphore(0);
    private long next;

    @Override
    public void onMessage(Message message) throws IOException {
      if (message.bytes().length != SIZE
          || ByteBuffer.wrap(message.bytes()).getInt() != next % MESSAGES) {
        throw new IOException(message + " came in the place of " + next);
      }
      if (++next % MESSAGES == 0) {
        millions.release();
      }
    }

    double awaitRate(long start) throws IOException, InterruptedException {
      if (!millions.tryAcquire(60, TimeUnit.SECONDS)) {
        throw new IOException("the messages did not all arrive");
      }
      return MESSAGES / Load.secondsSince(start);
    }
  }

  private CatchUp() {}

  static void serve(McquicServer server, int rounds) throws Exception {
    try (server) {
      Channel live = server.openChannel("live");
      Channel kept =
          server.openChannel("kept", ChannelOptions.builder().keep(2L * MESSAGES * SIZE).build());
      sendAll(kept);
      Position last = Position.of(Position.newRun().run(), MESSAGES - 1);
      server.openChannel("history", ChannelOptions.builder().history(last, CatchUp::read).build());
      // The receiver asks for each live round with a stream, and for the end with one more.
      Semaphore asked = new Semaphore(0);
      live.onStream(
          stream -> {
            asked.release();
            stream.close();
            return true;
          });
      System.out.println(live.link());
      for (int round = -WARM_UP; round < rounds; round++) {
        asked.acquire();
        sendAll(live);
      }
      asked.acquire();
    }
  }

  private static void sendAll(Channel channel) throws IOException {
    ByteBuffer message = ByteBuffer.allocate(SIZE);
    for (int number = 0; number < MESSAGES; number++) {
      channel.send(message.putInt(0, number).array());
    }
  }

  /** A history that costs nothing, so that the figure is the library's and not a database's. */
  private static void read(Position after, History.Sink sink) {
    ByteBuffer message = ByteBuffer.allocate(SIZE);
    int number = (int) after.number() + 1;
    while (number < MESSAGES && sink.accept(number, message.putInt(0, number).array())) {
      number++;
    }
  }

  static void receive(String link, int rounds) throws Exception {
    String[] names = {
      "live.messagesPerSecond",
      "kept.messagesPerSecond",
      "history.messagesPerSecond",
      "kept.shareOfLive",
      "history.shareOfLive"
    };
    double[][] figures = new double[names.length][rounds];
    try (McquicClient client = McquicClient.connect(link)) {
      Counter counter = new Counter();
      Subscription subscription = client.subscribe(counter);
      for (int round = -WARM_UP; round < rounds; round++) {
        long start = System.nanoTime();
        ask(client);
        double live = counter.awaitRate(start);
        double kept = catchUp(link, "kept");
        double history = catchUp(link, "history");
        double[] row = {live, kept, history, kept / live, history / live};
        for (int i = 0; round >= 0 && i < row.length; i++) {
          figures[i][round] = row[i];
        }
      }
      ask(client);
      subscription.awaitEnd();
      Load.print("live.multicastBytes", subscription.stats().multicastBytes());
      Load.print("live.unicastBytes", subscription.stats().unicastBytes());
    }
    for (int i = 0; i < names.length; i++) {
      Arrays.sort(figures[i]);
      Load.print(names[i] + ".least", figures[i][0]);
      Load.print(names[i] + ".median", (figures[i][(rounds - 1) / 2] + figures[i][rounds / 2]) / 2);
      Load.print(names[i] + ".most", figures[i][rounds - 1]);
    }
  }

  private static void ask(McquicClient client) throws IOException {
    try (var out = client.openStream().output()) {
      out.write(0);
    }
  }

  /** Each time on a new connection, as after a restart. The time counts from subscribing. */
  private static double catchUp(String link, String channel) throws Exception {
    try (McquicClient client = McquicClient.connect(link)) {
      Counter counter = new Counter();
      long start = System.nanoTime();
      client.subscribe(
          channel, SubscriptionOptions.builder().start(Start.first()).build(), counter);
      return counter.awaitRate(start);
    }
  }
}
