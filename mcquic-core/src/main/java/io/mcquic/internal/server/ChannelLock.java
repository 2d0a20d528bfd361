package io.mcquic.internal.server;

import io.mcquic.internal.runtime.Reactor;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;

/**
 * Lets a channel send on one loop while its members' connections live on the server's. Whichever
 * loop works on the channel holds this lock. Where both are the same loop, it costs nothing.
 *
 * <p>The server's loop keeps the lock to the end of its turn, or it would wait for a burst before
 * each frame that it pulls. The channel's loop never waits for the server's while it holds the
 * lock.
 */
final class ChannelLock {
  private final Reactor server;
  private final boolean apart;
  private final ReentrantLock lock = new ReentrantLock(true);
  private final Queue<Runnable> forServer = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean posted = new AtomicBoolean();

  ChannelLock(Reactor server, Reactor own) {
    this.server = server;
    apart = !server.equals(own);
  }

  /** On the server's loop: takes the channel until the tasks that wait there have run. */
  void borrow() {
    if (apart && !lock.isHeldByCurrentThread() && server.execute(lock::unlock)) {
      lock.lock();
    }
  }

  /** On the channel's loop: works on the channel. */
  <T> T hold(Supplier<T> work) {
    if (!apart) {
      return work.get();
    }
    lock.lock();
    try {
      return work.get();
    } finally {
      lock.unlock();
    }
  }

  void run(Runnable work) {
    hold(
        () -> {
          work.run();
          return true;
        });
  }

  /** Runs a task on the server's loop, after those that came before it. */
  void onServer(Runnable task) {
    if (!apart || (server.loop().inLoop() && forServer.isEmpty())) {
      task.run();
      return;
    }
    forServer.add(task);
    if (posted.compareAndSet(false, true)) {
      server.execute(this::drain);
    }
  }

  private void drain() {
    posted.set(false);
    for (Runnable task = forServer.poll(); task != null; task = forServer.poll()) {
      task.run();
    }
  }
}
