package io.mcquic.internal.net;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * The main routing table of Linux. It is empty on other systems, and where it is too long to read.
 */
final class Routes {
  /** A router's full table would hold up the event loop. */
  private static final int MAX_ROUTES = 2048;

  // From route(8).
  private static final int UP = 0x1;
  private static final int GATEWAY = 0x2;
  private static final int REJECT = 0x200;

  /** The addresses that share so many bits with a network leave through a device. */
  record Route(
      int addressBytes,
      BigInteger network,
      int bits,
      long metric,
      String device,
      boolean viaRouter) {
    boolean isDefault() {
      return bits == 0;
    }

    private boolean covers(byte[] address) {
      return address.length == addressBytes
          && new BigInteger(1, address).xor(network).bitLength() <= 8 * address.length - bits;
    }
  }

  private final List<Route> routes = new ArrayList<>();

  /** Takes the lines of /proc/net/route and /proc/net/ipv6_route. */
  Routes(List<String> ipv4, List<String> ipv6) {
    for (String line : ipv4) {
      String[] row = line.strip().split("\\s+", -1);
      if (row.length >= 8 && !row[0].equals("Iface")) {
        byte[] network =
            ByteBuffer.allocate(4).order(ByteOrder.nativeOrder()).putInt(0, hex(row[1])).array();
        add(network, Integer.bitCount(hex(row[7])), Long.parseLong(row[6]), row[0], hex(row[3]));
      }
    }
    for (String line : ipv6) {
      String[] row = line.strip().split("\\s+", -1);
      if (row.length >= 10) {
        byte[] network = HexFormat.of().parseHex(row[0]);
        add(network, hex(row[1]), Long.parseLong(row[5], 16), row[9], hex(row[8]));
      }
    }
  }

  static Routes read() {
    try {
      return new Routes(lines("/proc/net/route"), lines("/proc/net/ipv6_route"));
    } catch (IllegalArgumentException e) {
      LoggerFactory.getLogger(Routes.class).debug("The routing table has an unknown form", e);
      return new Routes(List.of(), List.of());
    }
  }

  /** Returns the route of the longest prefix, and among those of the lowest metric. */
  @Nullable Route towards(InetAddress peer) {
    byte[] address = peer.getAddress();
    return routes.stream()
        .filter(route -> route.covers(address))
        .min(Comparator.comparingInt(Route::bits).reversed().thenComparingLong(Route::metric))
        .orElse(null);
  }

  /**
   * Returns how an interface checks IPv4 sources against the routes: 0 not, 1 strictly, 2 loosely.
   */
  static int reversePathFilter(String device) {
    return Stream.of("all", device)
        .flatMap(name -> lines("/proc/sys/net/ipv4/conf/" + name + "/rp_filter").stream())
        .mapToInt(value -> List.of("0", "1", "2").indexOf(value))
        .reduce(0, Math::max);
  }

  private void add(byte[] network, int bits, long metric, String device, int flags) {
    if ((flags & (UP | REJECT)) == UP) {
      routes.add(
          new Route(
              network.length,
              new BigInteger(1, network),
              bits,
              metric,
              device,
              (flags & GATEWAY) != 0));
    }
  }

  private static int hex(String digits) {
    return Integer.parseUnsignedInt(digits, 16);
  }

  private static List<String> lines(String file) {
    try (Stream<String> all = Files.lines(Path.of(file), StandardCharsets.ISO_8859_1)) {
      List<String> first = all.limit(MAX_ROUTES).toList();
      return first.size() < MAX_ROUTES ? first : List.of();
    } catch (IOException | UncheckedIOException | InvalidPathException e) {
      return List.of();
    }
  }
}
