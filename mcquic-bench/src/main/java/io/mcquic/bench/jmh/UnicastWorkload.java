package io.mcquic.bench.jmh;

import io.mcquic.internal.channel.Time;
import java.io.IOException;
import java.util.List;

/** The same bytes over one connection per receiver. The receiver's figure is the first client's. */
final class UnicastWorkload implements Workload {
  private static final int WRITE_BYTES = BURST * 1300;

  /** Keeps the sender within its buffers, and the data in cache as a channel's burst is. */
  private static final int MAX_UNREAD = 2 * WRITE_BYTES;

  private static final long PATIENCE = 30 * Time.SECOND;

  private final List<UnicastPair> pairs;

  UnicastWorkload(List<UnicastPair> pairs) {
    if (pairs.isEmpty()) {
      throw new IllegalArgumentException("needs a receiver");
    }
    this.pairs = List.copyOf(pairs);
  }

  @Override
  public void transfer(long bytes, Meter meter) throws IOException {
    long goal = pairs.get(0).checked() + bytes;
    long movedAt = System.nanoTime();
    for (long rest = bytes * pairs.size(); rest > 0; ) {
      for (int i = 0; i < pairs.size(); i++) {
        long moved = turn(pairs.get(i), goal, i == 0, meter);
        rest -= moved;
        movedAt = moved > 0 ? System.nanoTime() : movedAt;
      }
      if (System.nanoTime() - movedAt > PATIENCE) {
        throw new IllegalStateException("stuck with " + rest + " bytes to go");
      }
    }
    meter.payloadBytes += bytes;
  }

  private static long turn(UnicastPair pair, long goal, boolean timesClient, Meter meter)
      throws IOException {
    long before = pair.checked();
    boolean hasRoom = pair.written() - before + WRITE_BYTES <= MAX_UNREAD;
    meter.begin();
    pair.serverTurn(hasRoom ? (int) Math.min(WRITE_BYTES, goal - pair.written()) : 0, meter);
    meter.endSend();
    meter.begin();
    pair.clientTurn();
    if (timesClient) {
      meter.endReceive();
    }
    return pair.checked() - before;
  }

  @Override
  public void close() {
    pairs.forEach(UnicastPair::close);
  }
}
