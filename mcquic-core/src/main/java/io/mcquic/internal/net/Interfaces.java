package io.mcquic.internal.net;

import io.mcquic.internal.shaded.io.netty.util.NetUtil;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.DatagramSocket;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Finds this host's interfaces and addresses. Nothing here sends a packet or asks DNS. */
public final class Interfaces {
  /** Documentation addresses (RFC 5737, RFC 3849), which only a default route should cover. */
  private static final List<String> ELSEWHERE = List.of("203.0.113.1", "2001:db8::1");

  private static final int DISCARD_PORT = 9;

  private Interfaces() {}

  /** Returns the interface with this name or address. The exception lists those that exist. */
  public static NetworkInterface byName(String nameOrAddress) throws IOException {
    NetworkInterface nif = NetworkInterface.getByName(nameOrAddress);
    if (nif == null) {
      InetAddress address = NetUtil.createInetAddressFromIpAddressString(nameOrAddress);
      nif = address == null ? null : find(address);
    }
    if (nif == null) {
      throw new IOException("there is no network interface '" + nameOrAddress + "'" + existing());
    }
    return nif;
  }

  /** Returns the source address that the routing table gives packets to a peer. */
  public static InetAddress localAddressTowards(InetSocketAddress peer) throws IOException {
    try (var probe = new DatagramSocket()) {
      probe.connect(peer);
      InetAddress local = probe.getLocalAddress();
      if (local.isAnyLocalAddress()) {
        throw new SocketException("the system names no source address");
      }
      return local;
    } catch (SocketException | UncheckedIOException e) {
      throw Failures.explain("no route to " + text(peer), e);
    }
  }

  /** Returns the interface that has a local address. */
  public static NetworkInterface carrying(InetAddress local) throws IOException {
    NetworkInterface nif = find(local);
    if (nif == null) {
      throw new IOException(text(local) + " is not a local address" + existing());
    }
    return nif;
  }

  /** Returns an interface's address of one IP version, a link-local one only as a last resort. */
  public static InetAddress addressOf(NetworkInterface nif, boolean ipv6) throws IOException {
    return nif.inetAddresses()
        .filter(address -> (address instanceof Inet6Address) == ipv6)
        .min(Comparator.comparing(InetAddress::isLinkLocalAddress))
        .map(Interfaces::withoutNeedlessScope)
        .orElseThrow(
            () -> new IOException(nif.getName() + " has no IPv" + (ipv6 ? 6 : 4) + " address"));
  }

  /**
   * Returns the address by which others most likely reach this host: the default route's source,
   * else a global or site address of an interface that is up, else loopback. IPv4 comes first.
   */
  public static InetAddress defaultAddress() {
    return defaultAddress(ELSEWHERE);
  }

  static InetAddress defaultAddress(List<String> routesToTry) {
    for (String elsewhere : routesToTry) {
      try {
        InetAddress local = localAddressTowards(new InetSocketAddress(elsewhere, DISCARD_PORT));
        if (isReachable(local)) {
          return local;
        }
      } catch (IOException e) {
        LoggerFactory.getLogger(Interfaces.class).debug("No default route: {}", e.getMessage());
      }
    }
    List<InetAddress> candidates = new ArrayList<>();
    try {
      for (NetworkInterface nif : all()) {
        if (nif.isUp()) {
          nif.inetAddresses().filter(Interfaces::isReachable).forEach(candidates::add);
        }
      }
    } catch (SocketException e) {
      LoggerFactory.getLogger(Interfaces.class).debug("Cannot list the interfaces", e);
    }
    return candidates.stream()
        .min(Comparator.comparing(address -> address instanceof Inet6Address))
        .map(Interfaces::withoutNeedlessScope)
        .orElse(InetAddress.getLoopbackAddress());
  }

  /** Returns the interface that has an address. Loopback has all of 127/8 but lists one. */
  static @Nullable NetworkInterface find(InetAddress address) throws SocketException {
    NetworkInterface nif = NetworkInterface.getByInetAddress(address);
    if (nif == null && address.isLoopbackAddress()) {
      return NetworkInterface.getByInetAddress(InetAddress.getLoopbackAddress());
    }
    return nif;
  }

  static String text(InetAddress address) {
    return address instanceof Inet6Address
        ? NetUtil.toAddressString(address)
        : address.getHostAddress();
  }

  static String text(InetSocketAddress address) {
    String host = address.isUnresolved() ? address.getHostString() : text(address.getAddress());
    return (host.indexOf(':') < 0 ? host : "[" + host + "]") + ":" + address.getPort();
  }

  private static boolean isReachable(InetAddress address) {
    return !address.isLoopbackAddress() && !address.isLinkLocalAddress();
  }

  /** The JDK ties every IPv6 address of an interface to it, which would show in a link. */
  private static InetAddress withoutNeedlessScope(InetAddress address) {
    try {
      return address.isLinkLocalAddress()
          ? address
          : InetAddress.getByAddress(address.getAddress());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static List<NetworkInterface> all() throws SocketException {
    List<NetworkInterface> all = Collections.list(NetworkInterface.getNetworkInterfaces());
    all.sort(Comparator.comparingInt(NetworkInterface::getIndex));
    return all;
  }

  private static String existing() throws SocketException {
    var list = new StringJoiner(", ", "; this host has ", "");
    for (NetworkInterface nif : all()) {
      var addresses = new StringJoiner(" ", " (", ")").setEmptyValue("");
      nif.inetAddresses().map(Interfaces::text).sorted().forEach(addresses::add);
      list.add(nif.getName() + addresses);
    }
    return list.toString();
  }
}
