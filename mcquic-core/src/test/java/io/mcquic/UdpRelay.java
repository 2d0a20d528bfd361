package io.mcquic;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * Stands between one client at a time and a server, to cut the line or change the client's address.
 */
final class UdpRelay implements AutoCloseable {
  private final DatagramSocket front = new DatagramSocket(0, InetAddress.getLoopbackAddress());
  private final InetSocketAddress server;
  private final Map<SocketAddress, DatagramSocket> backs = new ConcurrentHashMap<>();
  private final List<DatagramSocket> sockets = new CopyOnWriteArrayList<>(List.of(front));
  private volatile InetSocketAddress target;
  private volatile boolean cut;

  UdpRelay(InetSocketAddress server) throws IOException {
    this.server = server;
    this.target = server;
    forward(
        front,
        packet -> {
          SocketAddress client = packet.getSocketAddress();
          if (!backs.containsKey(client)) {
            DatagramSocket back = new DatagramSocket(0, InetAddress.getLoopbackAddress());
            sockets.add(back);
            backs.put(client, back);
            forward(
                back,
                answer -> {
                  if (back.equals(backs.get(client))) {
                    front.send(new DatagramPacket(answer.getData(), answer.getLength(), client));
                  }
                });
          }
          DatagramSocket back = backs.get(client);
          if (back != null) {
            back.send(new DatagramPacket(packet.getData(), packet.getLength(), target));
          }
        });
  }

  private interface Forwarder {
    void forward(DatagramPacket packet) throws IOException;
  }

  private void forward(DatagramSocket socket, Forwarder forwarder) {
    Thread thread =
        new Thread(
            () -> {
              try {
                while (true) {
                  DatagramPacket packet = new DatagramPacket(new byte[2000], 2000);
                  socket.receive(packet);
                  if (!cut) {
                    forwarder.forward(packet);
                  }
                }
              } catch (IOException closed) {
                socket.close();
              }
            },
            "relay");
    thread.setDaemon(true);
    thread.start();
  }

  String linkTo(Channel channel) {
    return channel.link().replace(":" + server.getPort() + "/", ":" + front.getLocalPort() + "/");
  }

  void setCut(boolean isCut) {
    cut = isCut;
  }

  /** From now on the server sees the client at another port, as after a NAT has rebound it. */
  void rebind() {
    backs.clear();
  }

  void pointAt(InetSocketAddress other) {
    target = other;
  }

  @Override
  public void close() {
    sockets.forEach(DatagramSocket::close);
  }
}
