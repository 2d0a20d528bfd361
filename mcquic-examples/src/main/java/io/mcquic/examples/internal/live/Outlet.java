package io.mcquic.examples.internal.live;

import io.mcquic.examples.internal.console.Exit;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.live.UdpPlace.Setting;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;

/** The socket by which a relay's datagrams leave. Unconnected, so the player may start later. */
public final class Outlet implements AutoCloseable {
  private final UdpPlace place;
  private final DatagramChannel socket;

  public Outlet(UdpPlace place) throws Problem, IOException {
    if (place.address().getPort() == 0 || place.address().getAddress().isAnyLocalAddress()) {
      throw new Problem(
          Exit.USAGE, "--out needs an address and a port, such as udp://127.0.0.1:5000");
    }
    if (!place.sources().isEmpty() || !place.blocked().isEmpty()) {
      throw new Problem(
          Exit.USAGE,
          "--out names no source, since that is this host: choose its address with ?localaddr=IP");
    }
    this.place = place;
    socket = place.openSocket();
    try {
      configure();
    } catch (IOException e) {
      socket.close();
      throw Problem.local("cannot send to " + place, e);
    }
  }

  private void configure() throws IOException {
    socket.setOption(StandardSocketOptions.SO_BROADCAST, place.setting(Setting.BROADCAST, 0) == 1);
    socket.setOption(StandardSocketOptions.IP_TOS, place.setting(Setting.DSCP, 0) << 2);
    if (place.setting(Setting.BUFFER_SIZE, 0) > 0) {
      socket.setOption(StandardSocketOptions.SO_SNDBUF, place.setting(Setting.BUFFER_SIZE, 0));
    }
    if (place.isGroup()) {
      NetworkInterface device = place.groupInterface();
      socket.setOption(StandardSocketOptions.IP_MULTICAST_IF, device);
      socket.setOption(
          StandardSocketOptions.IP_MULTICAST_TTL,
          place.setting(Setting.TTL, device.isLoopback() ? 0 : 1));
    }
    socket.bind(new InetSocketAddress(place.localAddress(), place.setting(Setting.LOCALPORT, 0)));
  }

  void send(byte[] datagram) throws IOException {
    socket.send(ByteBuffer.wrap(datagram), place.address());
  }

  @Override
  public String toString() {
    return place.toString();
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
