package io.mcquic.examples;

import io.mcquic.Channel;
import io.mcquic.ChannelOptions;
import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.Snapshot;
import io.mcquic.Start;
import io.mcquic.SubscriptionOptions;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.TreeMap;

/**
 * A price feed on loopback. A desk that comes late gets a snapshot, and then each tick after it.
 */
public final class PriceFeed {
  private static final List<String> SYMBOLS = List.of("COPPER", "COCOA", "WHEAT");
  private static final int TICK_SIZE = 1 + Long.BYTES;

  /** The latest tick of each symbol. So a snapshot reads like any other message. */
  private final ByteBuffer latest = ByteBuffer.allocate(SYMBOLS.size() * TICK_SIZE);

  private PriceFeed() {}

  /** Publishes ticks before and after a desk has come, and prints what that knows in the end. */
  public static void main(String[] args) throws IOException {
    var feed = new PriceFeed();
    var loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    var options = ChannelOptions.builder().snapshot(feed::snapshot).build();
    try (var server = McquicServer.builder().listen(loopback).start();
        var prices = server.openChannel("prices", options);
        var desk = McquicClient.connect(prices.link())) {
      for (int i = 0; i < 300; i++) {
        feed.publish(prices, i % SYMBOLS.size(), 10_000 + i);
      }
      var cents = new TreeMap<String, Long>();
      var fromSnapshot = SubscriptionOptions.builder().start(Start.snapshot()).build();
      var subscription =
          desk.subscribe(
              "prices",
              fromSnapshot,
              message -> {
                for (var ticks = ByteBuffer.wrap(message.bytes()); ticks.hasRemaining(); ) {
                  cents.put(SYMBOLS.get(ticks.get()), ticks.getLong());
                }
              });
      prices.finishAfter(() -> feed.publish(prices, SYMBOLS.indexOf("WHEAT"), 9_000));
      subscription.awaitEnd();
      System.out.println(cents);
    }
  }

  private synchronized void publish(Channel prices, int symbol, long cents) throws IOException {
    var tick = latest.slice(symbol * TICK_SIZE, TICK_SIZE);
    prices.send(tick.put((byte) symbol).putLong(cents).flip());
  }

  private synchronized Snapshot snapshot(Channel prices) {
    return Snapshot.of(prices.position(), latest.array().clone());
  }
}
