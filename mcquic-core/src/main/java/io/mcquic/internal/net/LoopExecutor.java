package io.mcquic.internal.net;

import io.mcquic.internal.shaded.io.netty.channel.ManualIoEventLoop;
import java.util.List;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.Callable;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;

/**
 * A loop's executor, on which every task either runs or is rejected. Netty's manual loop goes on
 * accepting tasks from other threads after its end, and whoever waited for one would wait for ever.
 */
final class LoopExecutor extends AbstractExecutorService implements ScheduledExecutorService {
  private final ManualIoEventLoop events;

  LoopExecutor(ManualIoEventLoop events) {
    this.events = events;
  }

  /** Rejects tasks from now on. Those accepted are in the queue, which the loop still empties. */
  @SuppressWarnings("deprecation") // A graceful shutdown never ends under a task that repeats.
  synchronized void stopAccepting() {
    events.shutdown();
  }

  private ManualIoEventLoop accepting() {
    if (events.isShutdown()) {
      throw new RejectedExecutionException("the loop is closed");
    }
    return events;
  }

  @Override
  public synchronized void execute(Runnable task) {
    accepting().execute(task);
  }

  @Override
  public synchronized ScheduledFuture<?> schedule(Runnable task, long delay, TimeUnit unit) {
    return accepting().schedule(task, delay, unit);
  }

  @Override
  public synchronized <V> ScheduledFuture<V> schedule(Callable<V> task, long delay, TimeUnit unit) {
    return accepting().schedule(task, delay, unit);
  }

  @Override
  public synchronized ScheduledFuture<?> scheduleAtFixedRate(
      Runnable task, long initialDelay, long period, TimeUnit unit) {
    return accepting().scheduleAtFixedRate(task, initialDelay, period, unit);
  }

  @Override
  public synchronized ScheduledFuture<?> scheduleWithFixedDelay(
      Runnable task, long initialDelay, long delay, TimeUnit unit) {
    return accepting().scheduleWithFixedDelay(task, initialDelay, delay, unit);
  }

  @Override
  public boolean isShutdown() {
    return events.isShutdown();
  }

  @Override
  public boolean isTerminated() {
    return events.isTerminated();
  }

  @Override
  public boolean awaitTermination(long timeout, TimeUnit unit) throws InterruptedException {
    return events.awaitTermination(timeout, unit);
  }

  @Override
  public void shutdown() {
    throw new UnsupportedOperationException("others may share this thread: close the Loop instead");
  }

  @Override
  public List<Runnable> shutdownNow() {
    shutdown();
    return List.of();
  }
}
