package io.mcquic.internal.server;

import io.mcquic.internal.channel.copies.DatagramBatch;
import io.mcquic.internal.channel.copies.Fragments;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.unicast.Connection;
import io.mcquic.internal.unicast.path.NetworkPath;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;

/** Sends a channel's sealed packets to single clients, from the sockets of their connections. */
final class CopySender {
  /** The channel waits while this many bursts wait for the server's loop. */
  private static final int MAX_POSTED = 4;

  private record Target(Connection connection, int pieceSize) {}

  private final long channelId;
  private final ChannelLock lock;
  private final Runnable onWritable;
  private final AtomicInteger posted = new AtomicInteger();
  private final Queue<DatagramBatch> spare = new ConcurrentLinkedQueue<>();

  CopySender(long channelId, ChannelLock lock, Runnable onWritable) {
    this.channelId = channelId;
    this.lock = lock;
    this.onWritable = onWritable;
  }

  boolean isWritable() {
    return posted.get() < MAX_POSTED;
  }

  void send(DatagramBatch datagrams, List<MemberState> clients) {
    List<Target> targets = new ArrayList<>(clients.size());
    for (MemberState client : clients) {
      if (client.control instanceof ServerSubscription subscription) {
        targets.add(new Target(subscription.owner().connection(), client.way.pieceSize()));
      }
    }
    DatagramBatch batch = Objects.requireNonNullElseGet(spare.poll(), DatagramBatch::new);
    datagrams.moveTo(batch);
    posted.incrementAndGet();
    lock.onServer(
        () -> {
          targets.forEach(target -> send(batch, target));
          spare.add(batch);
          if (posted.getAndDecrement() == MAX_POSTED) {
            onWritable.run();
          }
        });
  }

  private void send(DatagramBatch batch, Target target) {
    NetworkPath path = target.connection().validatedPath();
    batch.sendTo(
        Fragments.cutting(channelId, target.pieceSize(), path.socket()::send), path.remote());
    path.socket().flush();
  }
}
