package io.mcquic.bench.load;

import io.mcquic.Channel;
import io.mcquic.McquicServer;
import io.mcquic.bench.experiment.Trace;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.TimeUnit;

/**
 * Runs one side of a load test. A server prints its link first, and its figures as {@code name
 * value}.
 */
public final class Load {
  private Load() {}

  public static void main(String[] args) throws Exception {
    if (args.length < 3) {
      System.err.println(
          "usage: Load (scale|crowd|files|soak|replay|unicast|kwik|catch-up)-(server ADDRESS|client LINK) NUMBER [SECONDS [TRACE]]; see mcquic-bench/load");
      System.exit(2);
    }
    String where = args[1];
    int number = Integer.parseInt(args[2]);
    Duration length = Duration.ofSeconds(args.length > 3 ? Long.parseLong(args[3]) : 0);
    switch (args[0]) {
      case "scale-server" -> Scale.serve(server(where), number, length, false);
      case "crowd-server" -> Scale.serve(server(where), number, length, true);
      case "scale-client", "crowd-client" -> Scale.receive(where, number);
      case "files-server" -> FileScale.serve(server(where), number);
      case "files-client" -> FileScale.receive(where, number);
      case "soak-server" -> Soak.serve(server(where), length);
      case "soak-client" -> Soak.receive(where, number, length);
      case "replay-server" ->
          VideoReplay.serve(
              server(where),
              number,
              length,
              args.length > 4 ? Trace.read(Path.of(args[4])) : Trace.generate());
      case "replay-client" -> VideoReplay.receive(where);
      case "unicast-server" -> Goodput.serve(server(where), number);
      case "unicast-client" -> Goodput.receive(where);
      case "catch-up-server" -> CatchUp.serve(server(where), number);
      case "catch-up-client" -> CatchUp.receive(where, number);
      case "kwik-server" -> StockGoodput.serve(InetAddress.getByName(where));
      case "kwik-client" -> StockGoodput.receive(URI.create(where), number);
      default -> throw new IllegalArgumentException("unknown role " + args[0]);
    }
  }

  private static McquicServer server(String address) throws IOException {
    return McquicServer.builder()
        .listen(new InetSocketAddress(InetAddress.getByName(address), 0))
        .token("load")
        .maxConnections(20_000)
        .start();
  }

  static void print(String name, Object value) {
    System.out.println(
        name
            + " "
            + (value instanceof Double number
                ? String.format(Locale.ROOT, "%.2f", number)
                : value));
  }

  static double secondsSince(long nanoTime) {
    return (System.nanoTime() - nanoTime) / 1e9;
  }

  /** Sends messages of one size at a steady pace, and returns how many. */
  static long sendSteadily(Channel channel, int size, int perSecond, Duration length)
      throws IOException, InterruptedException {
    long start = System.nanoTime();
    long count = length.toSeconds() * perSecond;
    for (long i = 0; i < count; i++) {
      TimeUnit.NANOSECONDS.sleep(start + i * 1_000_000_000L / perSecond - System.nanoTime());
      channel.send(new byte[size]);
    }
    return count;
  }
}
