package io.mcquic.internal.runtime;

import io.mcquic.internal.net.DatagramListener;
import io.mcquic.internal.net.UdpSocket;
import io.mcquic.internal.unicast.DatagramSink;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.function.BiConsumer;

/** Passes a socket's datagrams on, and turns its errors into events. */
public class SocketEvents implements DatagramListener {
  private final EventDispatcher events;
  private final String channel;
  private final BiConsumer<ByteBuffer, InetSocketAddress> datagrams;
  private final Runnable onActivity;

  public SocketEvents(
      EventDispatcher events,
      String channel,
      BiConsumer<ByteBuffer, InetSocketAddress> datagrams,
      Runnable onActivity) {
    this.events = events;
    this.channel = channel;
    this.datagrams = datagrams;
    this.onActivity = onActivity;
  }

  /** Returns a unicast connection's way out through a socket. */
  public static DatagramSink sinkOf(UdpSocket socket) {
    return new DatagramSink() {
      @Override
      public void send(byte[] data, int length, InetSocketAddress to) {
        socket.send(data, 0, length, to);
      }

      @Override
      public void flush() {
        socket.flush();
      }
    };
  }

  @Override
  public void onDatagram(ByteBuffer data, InetSocketAddress from) {
    datagrams.accept(data, from);
  }

  @Override
  public void onBatchEnd() {
    onActivity.run();
  }

  @Override
  public void onWritable() {
    onActivity.run();
  }

  @Override
  public void onError(IOException e) {
    events.postError(channel, e);
  }
}
