package io.mcquic.internal.net;

import io.mcquic.internal.shaded.io.netty.channel.ChannelException;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A port that is set up for one of its three uses, and the checks on the way there.
 *
 * @param maxDatagram the longest datagram, in either direction
 * @param source the only sender, if the port has joined a group
 */
record Binding(
    Port port,
    InetSocketAddress local,
    int receiveBufferBytes,
    int maxDatagram,
    @Nullable InetSocketAddress source) {

  private static final int MAX_DATAGRAM = 9000;
  private static final int MAX_MERGED = 65_535;
  private static final int MAX_TTL = 255;
  private static final int IPV4_AND_UDP_HEADERS = 28;
  private static final int IPV6_AND_UDP_HEADERS = 48;

  /** A multicast sender expects no datagram, so strays get little room. */
  private static final int SENDER_RECEIVE_BUFFER = 1 << 14;

  private static final AtomicBoolean WARNED = new AtomicBoolean();

  private interface Setup {
    Binding apply(Port port) throws IOException;
  }

  /** A shared port is shared only for the binding, so that no other process can join in. */
  static Binding unicast(boolean epoll, InetSocketAddress local, boolean shared, int bufferBytes)
      throws IOException {
    return open(
        epoll,
        local,
        "cannot listen on " + Interfaces.text(local),
        port -> {
          require(!local.getAddress().isMulticastAddress(), "that is a multicast group");
          port.sharePort(shared);
          InetSocketAddress bound = bind(port, local);
          port.sharePort(false);
          port.forbidFragments();
          int granted = port.setReceiveBuffer(bufferBytes);
          warnIfSmall(granted, bufferBytes, "rmem_max");
          warnIfSmall(port.setSendBuffer(bufferBytes), bufferBytes, "wmem_max");
          return new Binding(port, bound, granted, MAX_DATAGRAM, null);
        });
  }

  static Binding sender(
      boolean epoll,
      InetAddress group,
      InetAddress source,
      NetworkInterface nif,
      int ttl,
      int bufferBytes)
      throws IOException {
    var local = new InetSocketAddress(source, 0);
    return open(
        epoll,
        local,
        "cannot send multicast from " + Interfaces.text(source) + " on " + nif.getName(),
        port -> {
          require(ttl >= 0 && ttl <= MAX_TTL, "the TTL must be 0 to 255, not " + ttl);
          requireHost(source);
          InetSocketAddress bound = bind(port, local);
          port.sendMulticastOn(nif, ttl);
          port.forbidFragments();
          if (ttl == 0 && !nif.isLoopback()) {
            // Linux honours TTL 0 only for a group that this host is a member of.
            port.join(group, source, nif);
          }
          warnIfSmall(port.setSendBuffer(bufferBytes), bufferBytes, "wmem_max");
          return new Binding(
              port,
              bound,
              port.setReceiveBuffer(SENDER_RECEIVE_BUFFER),
              largestDatagram(nif, source),
              null);
        });
  }

  /** QUIC packets must not be fragmented (RFC 9000, section 14). */
  static int largestDatagram(NetworkInterface nif, InetAddress source) {
    int headers = source instanceof Inet6Address ? IPV6_AND_UDP_HEADERS : IPV4_AND_UDP_HEADERS;
    return Math.min(Interfaces.mtu(nif) - headers, MAX_DATAGRAM);
  }

  static Binding member(
      boolean epoll,
      InetSocketAddress group,
      InetAddress source,
      NetworkInterface nif,
      int bufferBytes)
      throws IOException {
    return open(
        epoll,
        group,
        "cannot join " + Interfaces.text(group) + " on " + nif.getName(),
        port -> {
          require(group.getAddress().isMulticastAddress(), "that is not a multicast group");
          require(group.getPort() != 0, "a group needs a port");
          requireHost(source);
          require(
              (source instanceof Inet6Address) == (group.getAddress() instanceof Inet6Address),
              "the source " + Interfaces.text(source) + " is of the other IP version");

          int granted = port.setReceiveBuffer(bufferBytes);
          port.listenTo(scoped(group, nif), source, nif);
          warnIfSmall(granted, bufferBytes, "rmem_max");
          return new Binding(port, group, granted, MAX_MERGED, new InetSocketAddress(source, 0));
        });
  }

  private static Binding open(boolean epoll, InetSocketAddress address, String attempt, Setup setup)
      throws IOException {
    try {
      require(!address.isUnresolved(), "the host name is unknown");
      Interfaces.requireFamily(address.getAddress());
      Port port = epoll ? new EpollPort(address.getAddress()) : new NioPort(address.getAddress());
      try {
        return setup.apply(port);
      } catch (IOException | RuntimeException e) {
        port.close();
        throw e;
      }
    } catch (IOException | ChannelException e) {
      // Netty reports a refused socket or option unchecked.
      throw Failures.explain(attempt, e);
    }
  }

  private static InetSocketAddress bind(Port port, InetSocketAddress local) throws IOException {
    InetAddress address = local.getAddress();
    try {
      port.bind(local);
    } catch (IOException e) {
      if (String.valueOf(e.getMessage()).contains("in use")) {
        throw new IOException("the port is in use", e);
      }
      if (!address.isAnyLocalAddress() && Interfaces.find(address) == null) {
        throw new IOException("that is not a local address", e);
      }
      throw e;
    }
    return new InetSocketAddress(address, port.localPort());
  }

  /** An IPv6 group of link or interface scope can be bound only together with its interface. */
  private static InetSocketAddress scoped(InetSocketAddress group, NetworkInterface nif)
      throws IOException {
    if (group.getAddress() instanceof Inet6Address address) {
      return new InetSocketAddress(
          Inet6Address.getByAddress(null, address.getAddress(), nif.getIndex()), group.getPort());
    }
    return group;
  }

  private static void requireHost(InetAddress source) throws IOException {
    require(
        !source.isAnyLocalAddress() && !source.isMulticastAddress(),
        "the source must be one host's address, not " + Interfaces.text(source));
  }

  private static void require(boolean condition, String otherwise) throws IOException {
    if (!condition) {
      throw new IOException(otherwise);
    }
  }

  private static void warnIfSmall(int granted, int wanted, String linuxLimit) {
    if (granted < wanted && !WARNED.getAndSet(true)) {
      LoggerFactory.getLogger(UdpSocket.class)
          .warn(
              "A socket buffer has {} bytes instead of {} (net.core.{}), so high rates may lose"
                  + " packets. On Linux: sysctl -w net.core.rmem_max={} net.core.wmem_max={}",
              granted,
              wanted,
              linuxLimit,
              wanted,
              wanted);
    }
  }
}
