package io.mcquic.internal.runtime;

import io.mcquic.internal.net.DatagramListener;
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
