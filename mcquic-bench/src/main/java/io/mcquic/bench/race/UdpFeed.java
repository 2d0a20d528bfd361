package io.mcquic.bench.race;

import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;

/** The floor of a {@link Feed}: blocking sockets with no repair and no protection. */
@SuppressWarnings("AddressSelection")
public final class UdpFeed {
  private UdpFeed() {}

  public static void main(String[] args) throws Exception {
    Feed feed = new Feed(args);
    var group = new InetSocketAddress("239.9.9.9", 40456);
    var nic = NetworkInterface.getByName("eth0");
    var socket = DatagramChannel.open(StandardProtocolFamily.INET);
    socket.setOption(StandardSocketOptions.IP_MULTICAST_IF, nic);
    if (feed.sends) {
      System.out.println("ready");
      // Nothing tells when the receiver has joined.
      Thread.sleep(2000);
      feed.produce(message -> socket.send(ByteBuffer.wrap(message), group));
    } else {
      socket.setOption(StandardSocketOptions.SO_RCVBUF, 4 << 20).bind(group);
      socket.join(group.getAddress(), nic);
      var buffer = ByteBuffer.allocateDirect(2000);
      while (!feed.complete()) {
        socket.receive(buffer.clear());
        feed.consume(buffer.getLong(0));
      }
      feed.report();
    }
  }
}
