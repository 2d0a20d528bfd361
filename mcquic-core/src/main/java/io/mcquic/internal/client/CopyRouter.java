package io.mcquic.internal.client;

import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Tells the copies on a connection's socket from its QUIC packets, and hands them to their
 * subscriptions. On the loop.
 */
final class CopyRouter {
  private final List<Subscriber> takers = new ArrayList<>();
  private final Set<Subscriber> served = new LinkedHashSet<>();

  void add(Subscriber subscriber) {
    takers.removeIf(earlier -> earlier.equals(subscriber) || earlier.hasEnded());
    takers.add(subscriber);
  }

  /**
   * Returns whether a datagram was a copy.
   *
   * @param from its sender, or null for the server
   */
  boolean offer(ByteBuffer datagram, @Nullable InetSocketAddress from) {
    boolean taken = false;
    for (Subscriber taker : takers) {
      if (!taker.hasEnded() && taker.onCopy(datagram, from)) {
        taken = true;
        served.add(taker);
      }
    }
    return taken;
  }

  void onBatchEnd(boolean socketEmpty) {
    if (!served.isEmpty()) {
      List<Subscriber> all = List.copyOf(served);
      served.clear();
      all.forEach(taker -> taker.onCopiesEnd(socketEmpty));
    }
  }
}
