package io.mcquic.internal.runtime;

import io.mcquic.internal.net.UdpSocket;
import io.mcquic.internal.unicast.DatagramSink;
import java.net.InetSocketAddress;

/** A unicast connection's way out through a socket. */
public record SocketSink(UdpSocket socket) implements DatagramSink {
  @Override
  public void send(byte[] data, int length, InetSocketAddress to) {
    socket.send(data, 0, length, to);
  }

  @Override
  public void send(byte[] data, int offset, int length, InetSocketAddress to) {
    socket.send(data, offset, length, to);
  }

  @Override
  public void flush() {
    socket.flush();
  }
}
