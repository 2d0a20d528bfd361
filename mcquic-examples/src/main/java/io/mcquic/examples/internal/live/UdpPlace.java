package io.mcquic.examples.internal.live;

import io.mcquic.examples.internal.console.Text;
import java.io.IOException;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.SocketException;
import java.net.StandardProtocolFamily;
import java.nio.channels.DatagramChannel;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Where a relay's datagrams come from or go to.
 *
 * @param sources the only senders that are heard, unless it is empty
 * @param blocked senders that are not heard
 * @param device the name or an address of the interface for a group, or null for that of the route
 */
public record UdpPlace(
    InetSocketAddress address,
    List<InetAddress> sources,
    List<InetAddress> blocked,
    @Nullable String device,
    Map<Setting, Integer> settings) {

  /** A number that an address can set, under ffmpeg's name for it. */
  public enum Setting {
    TTL(255),
    DSCP(63),
    BROADCAST(1),
    LOCALPORT(65_535),
    BUFFER_SIZE(Integer.MAX_VALUE);

    private final int max;

    Setting(int max) {
      this.max = max;
    }

    public int max() {
      return max;
    }
  }

  boolean isGroup() {
    return address.getAddress().isMulticastAddress();
  }

  int setting(Setting which, int otherwise) {
    return settings.getOrDefault(which, otherwise);
  }

  DatagramChannel openSocket() throws IOException {
    if (!isGroup()) {
      return DatagramChannel.open();
    }
    try {
      return DatagramChannel.open(
          address.getAddress() instanceof Inet6Address
              ? StandardProtocolFamily.INET6
              : StandardProtocolFamily.INET);
    } catch (UnsupportedOperationException e) {
      throw new IOException("this JVM has no IPv6", e);
    }
  }

  /** Returns the address by which the interface was chosen, if it was not by name. */
  @Nullable InetAddress localAddress() throws IOException {
    return device != null && device.matches("[0-9.]+|.*:.*:.*")
        ? InetAddress.getByName(device)
        : null;
  }

  /** Returns the interface on which the group is used. */
  NetworkInterface groupInterface() throws IOException {
    if (device == null) {
      return routedInterface();
    }
    NetworkInterface named = NetworkInterface.getByName(device);
    InetAddress own = localAddress();
    if (named == null && own != null) {
      named = NetworkInterface.getByInetAddress(own);
    }
    if (named == null) {
      throw new SocketException("this host has no interface " + device);
    }
    return named;
  }

  /** Connecting sends nothing, but has the kernel choose an address by its routes. */
  private NetworkInterface routedInterface() throws IOException {
    if (address.getAddress() instanceof Inet6Address scoped && scoped.getScopeId() != 0) {
      return NetworkInterface.getByIndex(scoped.getScopeId());
    }
    NetworkInterface routed;
    try (DatagramChannel probe = openSocket()) {
      probe.connect(new InetSocketAddress(address.getAddress(), 1));
      routed = NetworkInterface.getByInetAddress(probe.socket().getLocalAddress());
    } catch (SocketException e) {
      routed = null;
    }
    if (routed == null) {
      throw new SocketException("no route leads to the group: add ?localaddr=IP or ?miface=NAME");
    }
    return routed;
  }

  @Override
  public String toString() {
    return "udp://" + Text.address(address);
  }
}
