package io.mcquic.files.internal.receive;

import io.mcquic.Delivery;
import io.mcquic.DeliveryPath;
import io.mcquic.Message;
import io.mcquic.MessageListener;
import io.mcquic.Subscription;
import io.mcquic.SubscriptionStats;
import io.mcquic.files.internal.format.Chunk;
import io.mcquic.files.internal.format.Extent;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A receiver's place in the channel: it keeps whatever passes by that the store lacks. */
final class GroupFeed implements MessageListener {
  /** How often a receiver whose place was lost in an outage takes a new one. */
  private static final int MAX_REJOINS = 3;

  /** By unicast, a receiver takes so much that it does not need, beyond what it lacks. */
  private static final long MAX_WASTE = 4 << 20;

  private record Goal(Store store, Manifest manifest) {}

  private final Uplink uplink;
  private final CompletableFuture<Boolean> chunksEnded = new CompletableFuture<>();
  private volatile @Nullable Subscription subscription;
  private volatile @Nullable Goal goal;
  private volatile boolean left;

  // The receiving thread's own.
  private int outagesAtJoining;
  private int rejoins;

  // The listener's own.
  private long wasted;

  // Guarded by this.
  private long passed = -1;
  private long awaited = Long.MAX_VALUE;
  private CompletableFuture<Boolean> reached = new CompletableFuture<>();

  GroupFeed(Uplink uplink) {
    this.uplink = uplink;
  }

  /** Subscribes. What comes before {@link #storeIn} comes round again. */
  void join() throws IOException {
    outagesAtJoining = uplink.outages();
    subscription = uplink.subscribe(this);
  }

  void storeIn(Store store, Manifest manifest) {
    goal = new Goal(store, manifest);
  }

  /** Returns a future that completes, in any way, when the present place is lost. */
  CompletableFuture<?> lost() {
    return Objects.requireNonNull(subscription).done();
  }

  /**
   * Returns whether this receiver has a place, after taking a new one if an outage cost the last.
   */
  boolean regainPlace() {
    if (!left && lost().isDone()) {
      left = outagesAtJoining == uplink.outages() || uplink.isSlow() || rejoins++ == MAX_REJOINS;
      try {
        if (!left) {
          join();
        }
      } catch (IOException e) {
        // The next request finds out whether the sender is gone for good.
        left = true;
      }
    }
    return !left;
  }

  /** Takes nothing more, but keeps its place while it passes packets on to others. */
  void leave() {
    left = true;
    goal = null;
    Subscription place = Objects.requireNonNull(subscription);
    if (place.stats().forwardedTo() == 0) {
      place.close();
    }
  }

  /** Returns a future that completes when a sender of format 1 has no more chunks for the group. */
  CompletableFuture<?> chunksEnded() {
    return chunksEnded;
  }

  /** Returns a future that completes once a message has passed. It replaces the one before. */
  synchronized CompletableFuture<?> reached(long message) {
    awaited = message;
    reached = new CompletableFuture<>();
    onPassed(passed);
    return reached;
  }

  private synchronized void onPassed(long message) {
    passed = Math.max(passed, message);
    if (passed >= awaited) {
      reached.complete(true);
    }
  }

  @Override
  public void onMessage(Message message) {
    Goal into = goal;
    try {
      ByteBuffer bytes =
          message.isWhole() ? ByteBuffer.wrap(message.bytes()) : ByteBuffer.allocate(0);
      Chunk chunk = Chunk.parse(bytes);
      if (chunk != null && chunk.number() == Chunk.END && chunk.run() == uplink.run()) {
        chunksEnded.complete(true);
      } else if (into != null && take(bytes, chunk, into.store(), into.manifest()) <= 0) {
        onWaste(bytes.limit(), into.store());
      }
    } catch (Fault e) {
      uplink.fail(e);
    }
    message.recycle();
    onPassed(message.number());
  }

  @Override
  public void onLoss(long first, long count) {
    onPassed(first + count - 1);
  }

  private long take(ByteBuffer message, @Nullable Chunk chunk, Store store, Manifest manifest)
      throws Fault {
    boolean proven = !manifest.terms().hashed();
    if (chunk != null) {
      return chunk.run() == uplink.run() && chunk.belongsTo(manifest)
          ? store.put(manifest.chunk(chunk.number()).offset(), chunk.bytes(), proven)
          : 0;
    }
    Extent extent = Extent.parse(message, manifest);
    return extent != null && extent.run() == uplink.run() ? store.put(extent, proven) : 0;
  }

  /**
   * Where multicast does not arrive, what only others need would cost the sender a copy for
   * nothing.
   */
  private void onWaste(int bytes, Store store) {
    wasted += bytes;
    Subscription current = subscription;
    if (wasted > MAX_WASTE + store.missingBytes() && current != null) {
      wasted = 0;
      SubscriptionStats stats = current.stats();
      if (stats.path() == DeliveryPath.UNICAST
          && stats.delivery() != Delivery.FORWARDER_MULTICAST
          && stats.forwardedTo() == 0) {
        leave();
      }
    }
  }
}
