package io.mcquic.bench.race;

import io.mcquic.McquicClient;
import io.mcquic.McquicServer;
import io.mcquic.SubscriptionOptions;
import java.lang.reflect.Method;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The ends of one flow on a difficult path, for the script {@code paths}. Each stops by itself.
 *
 * <pre>
 * send ADDRESS SECONDS PER_SECOND   prints a link; 0 a second is as fast as the path allows
 * receive LINK (multicast|copies|connection) WARM_UP SECONDS
 * connect LINK TIMES
 * </pre>
 */
public final class Flow {
  private static final int BULK_BYTES = 16_000;
  private static final int FEED_BYTES = 1000;

  private Flow() {}

  public static void main(String[] args) throws Exception {
    switch (args[0]) {
      case "send" -> send(args[1], Long.parseLong(args[2]), Long.parseLong(args[3]));
      case "receive" -> receive(args[1], args[2], Long.parseLong(args[3]), Long.parseLong(args[4]));
      case "connect" -> connect(args[1], Integer.parseInt(args[2]));
      default -> throw new IllegalArgumentException("unknown role " + args[0]);
    }
    System.exit(0);
  }

  private static void send(String host, long seconds, long perSecond) throws Exception {
    var address = new InetSocketAddress(InetAddress.getAllByName(host)[0], 4433);
    var channel = McquicServer.builder().listen(address).token("flow").start().openChannel("flow");
    System.out.println(channel.link());
    channel.awaitMembers(1, Duration.ofSeconds(seconds));
    byte[] message = new byte[perSecond == 0 ? BULK_BYTES : FEED_BYTES];
    long start = System.nanoTime();
    for (long i = 0; System.nanoTime() - start < TimeUnit.SECONDS.toNanos(seconds); i++) {
      if (perSecond > 0) {
        TimeUnit.NANOSECONDS.sleep(start + i * 1_000_000_000 / perSecond - System.nanoTime());
      }
      channel.send(message);
    }
  }

  private static void receive(String link, String path, long warmUp, long seconds)
      throws Exception {
    AtomicLong bytes = new AtomicLong();
    AtomicLong lastAt = new AtomicLong();
    AtomicLong longestGap = new AtomicLong();
    AtomicLong next = new AtomicLong(-1);
    AtomicLong missing = new AtomicLong();
    var subscription =
        McquicClient.connect(link)
            .subscribe(
                "flow",
                optionsFor(path),
                message -> {
                  long now = System.nanoTime();
                  longestGap.accumulateAndGet(now - lastAt.getAndSet(now), Math::max);
                  long expected = next.getAndSet(message.number() + 1);
                  missing.addAndGet(expected < 0 ? 0 : message.number() - expected);
                  bytes.addAndGet(message.bytes().length);
                });
    System.out.println("subscribed");
    TimeUnit.SECONDS.sleep(warmUp);
    System.err.println("measuring");
    bytes.set(0);
    longestGap.set(0);
    long start = System.nanoTime();
    TimeUnit.SECONDS.sleep(seconds);
    long end = System.nanoTime();
    System.out.printf(
        Locale.ROOT,
        "{\"megabits\": %.2f, \"gapMillis\": %.1f, \"missing\": %d, \"path\": \"%s\"}%n",
        (double) bytes.get() * 8000 / (double) (end - start),
        (double) Math.max(longestGap.get(), end - lastAt.get()) / 1e6,
        missing.get(),
        subscription.stats().path());
  }

  /** This also runs on release 0.1, which has neither copies nor the option to refuse them. */
  private static SubscriptionOptions optionsFor(String path) throws ReflectiveOperationException {
    SubscriptionOptions.Builder options =
        SubscriptionOptions.builder().multicast(path.equals("multicast"));
    for (Method setter : options.getClass().getMethods()) {
      if (setter.getName().equals("copies")) {
        setter.invoke(options, !path.equals("connection"));
      }
    }
    return options.build();
  }

  /** The first connection includes the JVM's warming up. */
  private static void connect(String link, int times) throws Exception {
    long slowest = 0;
    for (int i = 0; i < times; i++) {
      long start = System.nanoTime();
      McquicClient client = McquicClient.connect(link);
      slowest = Math.max(slowest, System.nanoTime() - start);
      client.close();
      TimeUnit.MILLISECONDS.sleep(200);
    }
    System.out.printf(Locale.ROOT, "{\"connectSeconds\": %.3f}%n", (double) slowest / 1e9);
  }
}
