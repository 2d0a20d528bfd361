package io.mcquic.internal.server;

import io.mcquic.internal.channel.copies.DatagramBatch;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.unicast.Connection;
import io.mcquic.internal.unicast.path.NetworkPath;
import io.mcquic.internal.wire.Fragments;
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

  private record Target(Connection connection, int longestDatagram) {}

  private final Fragments.Cutter cutter;
  private final ChannelLock lock;
  private final Runnable onWritable;
  private final AtomicInteger posted = new AtomicInteger();
  private final Queue<DatagramBatch> spare = new ConcurrentLinkedQueue<>();

  CopySender(long channelId, ChannelLock lock, Runnable onWritable) {
    cutter = new Fragments.Cutter(channelId);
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
        targets.add(new Target(subscription.owner().connection(), client.way.longestDatagram()));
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
    Fragments.Outlet socket =
        (data, offset, length) -> path.socket().send(data, offset, length, path.remote());
    batch.sendTo(
        (data, offset, length, to) ->
            cutter.send(data, offset, length, target.longestDatagram(), socket),
        path.remote());
    path.socket().flush();
  }
}
