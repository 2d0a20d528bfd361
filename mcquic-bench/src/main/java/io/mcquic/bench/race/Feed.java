package io.mcquic.bench.race;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Locale;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;

/**
 * One end of a feed of 100-byte messages, whatever carries them. Each message starts with the time
 * at which it was handed over; the testbed's hosts share one clock.
 *
 * <p>Its arguments are {@code send|receive LOCAL_IP PER_SECOND COUNT [LINK]}. A rate of 0 is as
 * fast as possible.
 */
final class Feed {
  interface Sink {
    void send(byte[] message) throws Exception;
  }

  final boolean sends;
  final String localIp;
  final String link;

  private final int perSecond;
  private final long[] delaysNs;
  private final CountDownLatch all = new CountDownLatch(1);
  private int received;
  private long halfwayAtNs;
  private long lastAtNs;

  Feed(String[] args) {
    sends = args[0].equals("send");
    localIp = args[1];
    perSecond = Integer.parseInt(args[2]);
    delaysNs = new long[Integer.parseInt(args[3])];
    link = args.length > 4 ? args[4] : "";
  }

  /**
   * Sends all messages, stays for their repair until the script ends it or time is up, and exits.
   */
  void produce(Sink sink) throws Exception {
    byte[] message = new byte[100];
    ByteBuffer view = ByteBuffer.wrap(message);
    long startNs = System.nanoTime();
    for (long i = 0; i < delaysNs.length; i++) {
      if (perSecond > 0) {
        long dueNs = startNs + i * 1_000_000_000L / perSecond;
        while (dueNs - System.nanoTime() > 0) {
          LockSupport.parkNanos(dueNs - System.nanoTime());
        }
      }
      view.putLong(0, System.nanoTime());
      sink.send(message);
    }
    Thread.sleep(30_000);
    System.exit(0);
  }

  /** Takes a message's time stamp. One thread calls this at a time. */
  void consume(long sentAtNs) {
    lastAtNs = System.nanoTime();
    if (received == delaysNs.length / 2) {
      halfwayAtNs = lastAtNs;
    }
    delaysNs[received++] = lastAtNs - sentAtNs;
    if (complete()) {
      all.countDown();
    }
  }

  /** For the thread that consumes. */
  boolean complete() {
    return received == delaysNs.length;
  }

  /** Waits for all messages, prints the delays and the rate of the second half, and exits. */
  void report() throws InterruptedException {
    all.await();
    long[] warm = Arrays.copyOfRange(delaysNs, delaysNs.length / 2, delaysNs.length);
    Arrays.sort(warm);
    System.out.printf(
        Locale.ROOT,
        "{\"medianMicros\":%.1f,\"p99Micros\":%.1f,\"p999Micros\":%.1f,\"perSecond\":%.0f}%n",
        warm[warm.length / 2] / 1e3,
        warm[(int) (warm.length * 0.99)] / 1e3,
        warm[(int) (warm.length * 0.999)] / 1e3,
        warm.length * 1e9 / (lastAtNs - halfwayAtNs));
    System.exit(0);
  }
}
