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
  private static final int ETHERNET_MTU = 1500;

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

  /**
   * Returns the addresses to try for a host. A link-local address means nothing without a zone, and
   * only this host knows its own (RFC 4007, section 11). So that is the chosen interface, or else
   * each in turn, after one that the address names.
   */
  public static List<InetAddress> resolve(String host, @Nullable String chosenInterface)
      throws IOException {
    int percent = host.indexOf('%');
    String zone = percent < 0 ? "" : host.substring(percent + 1);
    List<InetAddress> addresses = new ArrayList<>();
    for (InetAddress address :
        InetAddress.getAllByName(percent < 0 ? host : host.substring(0, percent))) {
      if (!needsZone(address)) {
        addresses.add(address);
        continue;
      }
      requireFamily(address);
      List<NetworkInterface> zones =
          chosenInterface != null
              ? List.of(byName(chosenInterface))
              : all().stream()
                  .filter(nif -> nif.inetAddresses().anyMatch(Interfaces::needsZone))
                  .sorted(
                      Comparator.comparing(
                          nif ->
                              !zone.equals(nif.getName())
                                  && !zone.equals(String.valueOf(nif.getIndex()))))
                  .toList();
      for (NetworkInterface nif : zones) {
        addresses.add(inZone(address, nif));
      }
    }
    if (addresses.isEmpty()) {
      throw new IOException(
          host + " is a link-local address, and no interface of this host has one");
    }
    return addresses;
  }

  /** Returns the address that a text spells, if it does. */
  public static @Nullable InetAddress literal(String text) {
    return NetUtil.createInetAddressFromIpAddressString(text);
  }

  /** Returns an address as other hosts must write it, which is without this host's zone. */
  public static String textForOthers(InetAddress address) {
    return address.getHostAddress().replaceFirst("%.*", "");
  }

  /**
   * Returns the interface on which a source's multicast should arrive. If this host knows no more
   * of the source than its default route does, that is the way to the server.
   */
  public static NetworkInterface leadingTo(InetAddress source, InetAddress server)
      throws IOException {
    Routes routes = Routes.read();
    Routes.Route route = routes.towards(source);
    boolean known =
        !needsZone(source) && ((route != null && !route.isDefault()) || find(source) != null);
    return leadingTo(known ? source : server, routes);
  }

  /**
   * The owner of the address that the kernel would send from is mostly right, and follows rules
   * that the main table does not show, such as a VPN's. But that address may lie on any interface.
   */
  static NetworkInterface leadingTo(InetAddress peer, Routes routes) throws IOException {
    NetworkInterface direct =
        needsZone(peer)
            ? NetworkInterface.getByIndex(((Inet6Address) peer).getScopeId())
            : find(peer);
    if (direct != null) {
      return direct;
    }
    NetworkInterface owner =
        carrying(localAddressTowards(new InetSocketAddress(peer, DISCARD_PORT)));
    Routes.Route route = routes.towards(peer);
    boolean leadsOut = !owner.isLoopback() && (owner.supportsMulticast() || owner.isPointToPoint());
    NetworkInterface routed =
        route == null || (route.isDefault() && leadsOut)
            ? null
            : NetworkInterface.getByName(route.device());
    return routed != null ? routed : owner;
  }

  /** Returns the source address that the routing table gives packets to a peer. */
  public static InetAddress localAddressTowards(InetSocketAddress peer) throws IOException {
    requireFamily(peer.getAddress());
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
    requireFamily(local);
    NetworkInterface nif = find(local);
    if (nif == null) {
      throw new IOException(text(local) + " is not a local address" + existing());
    }
    return nif;
  }

  /**
   * Returns an interface's MTU, or Ethernet's if the system tells none or the interface is gone.
   */
  public static int mtu(NetworkInterface nif) {
    try {
      int mtu = nif.getMTU();
      return mtu > 0 ? mtu : ETHERNET_MTU;
    } catch (SocketException e) {
      return ETHERNET_MTU;
    }
  }

  /** Returns whether an interface had an address when it was looked up. */
  public static boolean has(NetworkInterface nif, InetAddress address) {
    return nif.inetAddresses()
        .anyMatch(
            own -> own.equals(address) || (own.isLoopbackAddress() && address.isLoopbackAddress()));
  }

  /** Returns an interface's address of one IP version, a link-local one only as a last resort. */
  public static InetAddress addressOf(NetworkInterface nif, boolean ipv6) throws IOException {
    if (ipv6) {
      requireIpv6();
    }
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

  /** Gives a link-local address the zone of an interface. */
  static InetAddress inZone(InetAddress address, NetworkInterface nif) throws IOException {
    return needsZone(address)
        ? Inet6Address.getByAddress(null, address.getAddress(), nif.getIndex())
        : address;
  }

  private static boolean needsZone(InetAddress address) {
    return address instanceof Inet6Address && address.isLinkLocalAddress();
  }

  /** Under this property the JDK hides all IPv6 addresses, and its errors do not say so. */
  static void requireFamily(InetAddress address) throws IOException {
    if (address instanceof Inet6Address) {
      requireIpv6();
    }
  }

  private static void requireIpv6() throws IOException {
    if (Boolean.getBoolean("java.net.preferIPv4Stack")) {
      throw new IOException("java.net.preferIPv4Stack turns IPv6 off in this JVM");
    }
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
