package io.mcquic.internal.net;

import java.io.IOException;
import java.net.Inet4Address;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import org.jspecify.annotations.Nullable;

/**
 * Looks on this host for the reason why packets do not get through. A cause that is certain
 * replaces the caller's general advice, and a suspicion goes before it.
 */
public final class Obstacles {
  private Obstacles() {}

  /** Explains why nothing from a source arrives on the interface where its group was joined. */
  public static String toReceiving(
      NetworkInterface joined, InetAddress source, boolean everArrived, String advice) {
    try {
      String broken = ofInterface(joined, source);
      if (broken != null || source.isLinkLocalAddress()) {
        return broken != null ? broken : advice;
      }
      Routes routes = Routes.read();
      String name = joined.getName();
      String sender = "the sender's address " + Interfaces.text(source);
      String way = wayTo(source, routes);
      int filter = source instanceof Inet4Address ? Routes.reversePathFilter(name) : 0;
      if (way == null ? filter > 0 : filter == 1 && !way.equals(name)) {
        return "rp_filter drops what arrives on %s, since no route to %s leads through it: add one, or set net.ipv4.conf.%s.rp_filter to %s"
            .formatted(name, sender, name, way == null ? "0, and that of 'all' too" : "2");
      }
      if (everArrived || way == null) {
        return advice;
      }
      if (!way.equals(name)) {
        return "the group is joined on %s, but %s is reached through %s; %s"
            .formatted(name, sender, way, advice);
      }
      return isBehindRouter(source, routes)
          ? "a router lies on the way to %s, so it must route multicast and the sender's TTL must be above 1; %s"
              .formatted(sender, advice)
          : advice;
    } catch (IOException e) {
      return advice;
    }
  }

  /** Explains why what is sent on an interface has never reached a member. */
  static String toReaching(
      InetAddress member, NetworkInterface nif, int ttl, Routes routes, String advice) {
    Routes.Route route = routes.towards(member);
    if (ttl == 0 || Interfaces.has(nif, InetAddress.getLoopbackAddress())) {
      return "multicast is sent on %s with TTL %s, so it stays on the sender's host: set the interface and the TTL"
          .formatted(nif.getName(), ttl);
    }
    if (route == null || member.isLinkLocalAddress()) {
      return advice;
    }
    if (!route.device().equals(nif.getName())) {
      return "multicast is sent on %s, but this receiver is reached through %s; %s"
          .formatted(nif.getName(), route.device(), advice);
    }
    return route.viaRouter() && ttl == 1
        ? "a router lies on the way to this receiver, and TTL 1 crosses none; " + advice
        : advice;
  }

  /** Returns what keeps an interface from carrying a source's multicast, if anything does. */
  static @Nullable String ofInterface(NetworkInterface opened, InetAddress source)
      throws SocketException {
    String name = opened.getName();
    NetworkInterface current = NetworkInterface.getByName(name);
    if (current == null) {
      return "the interface " + name + " is gone, or has no address";
    }
    if (!current.isUp()) {
      return "the interface " + name + " is down";
    }
    if (current.getIndex() != opened.getIndex()) {
      return "the interface " + name + " was made anew";
    }
    return current.isLoopback() && source instanceof Inet6Address
        ? "the loopback interface carries no IPv6 multicast: have the sender listen on 127.0.0.1, or on an address of another interface"
        : null;
  }

  /** Returns what keeps a socket from using the address that it is bound to, if anything does. */
  static @Nullable String ofAddress(InetAddress local) {
    if (local.isAnyLocalAddress() || local.isMulticastAddress()) {
      return null;
    }
    try {
      NetworkInterface nif = Interfaces.find(local);
      if (nif == null) {
        return Interfaces.text(local) + " is no longer an address of this host";
      }
      return nif.isUp() ? null : "the interface " + nif.getName() + " is down";
    } catch (SocketException e) {
      return null;
    }
  }

  private static boolean isBehindRouter(InetAddress peer, Routes routes) throws SocketException {
    Routes.Route route = routes.towards(peer);
    return route != null && route.viaRouter() && Interfaces.find(peer) == null;
  }

  private static @Nullable String wayTo(InetAddress peer, Routes routes) {
    try {
      return Interfaces.leadingTo(peer, routes).getName();
    } catch (IOException e) {
      return null;
    }
  }
}
