package io.mcquic.examples;

import io.mcquic.Channel;
import io.mcquic.ChannelOptions;
import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.Message;
import io.mcquic.MessageListener;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** A price feed on loopback. A late price is worthless, so the channel is timely. */
public final class PriceFeed {
  private static final List<String> SYMBOLS = List.of("COPPER", "COCOA", "WHEAT");
  private static final int TICKS = 300;

  /** A trading desk's view: the latest price of each symbol. */
  private static final class Board implements MessageListener {
    final Map<String, Long> cents = new TreeMap<>();
    long missed;

    @Override
    public void onMessage(Message message) {
      var tick = ByteBuffer.wrap(message.bytes());
      cents.put(SYMBOLS.get(tick.get()), tick.getLong());
    }

    @Override
    public void onLoss(long first, long count) {
      missed += count;
    }
  }

  private PriceFeed() {}

  /** Publishes some ticks to two desks, and prints what each saw. */
  public static void main(String[] args) throws IOException {
    var loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    var timely =
        ChannelOptions.builder().timely(Duration.ofSeconds(2)).proactiveRepair(true).build();
    try (var server = McquicServer.builder().listen(loopback).start();
        var prices = server.openChannel("prices", timely);
        var london = McquicClient.connect(prices.link());
        var tokyo = McquicClient.connect(prices.link())) {
      var boards = List.of(new Board(), new Board());
      var subscriptions = List.of(london.subscribe(boards.get(0)), tokyo.subscribe(boards.get(1)));

      publish(prices);

      for (int i = 0; i < boards.size(); i++) {
        subscriptions.get(i).awaitEnd();
        System.out.println(
            "desk " + i + ": " + boards.get(i).cents + ", missed " + boards.get(i).missed);
      }
    }
  }

  private static void publish(Channel prices) throws IOException {
    try (prices) {
      var tick = ByteBuffer.allocate(9);
      for (int i = 0; i < TICKS; i++) {
        tick.clear().put((byte) (i % SYMBOLS.size())).putLong(10_000 + i).flip();
        // A feed must not wait for the network: the next tick replaces this one.
        if (!prices.trySend(tick)) {
          System.out.println("skipped tick " + i);
        }
      }
    }
  }
}
