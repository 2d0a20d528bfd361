package io.mcquic.internal.net;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;

/** Keeps a socket's events for the test's thread. */
class Recorder implements DatagramListener {
  final BlockingQueue<byte[]> datagrams = new LinkedBlockingQueue<>();
  final BlockingQueue<Integer> batches = new LinkedBlockingQueue<>();
  final BlockingQueue<IOException> errors = new LinkedBlockingQueue<>();
  volatile InetSocketAddress lastSender;
  private int inBatch;

  @Override
  public void onDatagram(ByteBuffer data, InetSocketAddress from) {
    byte[] copy = new byte[data.remaining()];
    data.get(copy);
    lastSender = from;
    inBatch++;
    datagrams.add(copy);
  }

  @Override
  public void onBatchEnd() {
    batches.add(inBatch);
    inBatch = 0;
  }

  @Override
  public void onError(IOException e) {
    errors.add(e);
  }

  @Override
  public void onWritable() {
    errors.add(new IOException("loopback is never full"));
  }

  static <T> T next(BlockingQueue<T> events) throws InterruptedException {
    T event = events.poll(30, SECONDS);
    assertThat(event).as("an event within 30 seconds").isNotNull();
    return event;
  }
}
