package io.mcquic.internal.unicast;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.PriorityQueue;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.Callable;
import java.util.concurrent.Delayed;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/** An event loop whose clock jumps to the next task. */
final class VirtualLoop extends AbstractExecutorService implements ScheduledExecutorService {
  private final PriorityQueue<Task<?>> tasks = new PriorityQueue<>();
  private long sequence;

  /** Close to the overflow, as System.nanoTime may be. */
  private static final long ORIGIN = Long.MAX_VALUE - 50_000_000;

  private long now;

  long elapsedNanos() {
    return now;
  }

  long nanoTime() {
    return ORIGIN + now;
  }

  long pendingTasks() {
    return tasks.stream().filter(task -> !task.isCancelled()).count();
  }

  void runFor(Duration duration) {
    long end = now + duration.toNanos();
    while (step(end)) {
      // Each step runs one task.
    }
    now = end;
  }

  /** Fails if the condition does not come true within the time. */
  void runUntil(Duration limit, BooleanSupplier condition) {
    long end = now + limit.toNanos();
    while (!condition.getAsBoolean()) {
      assertThat(step(end)).as("the condition within %s", limit).isTrue();
    }
  }

  private boolean step(long end) {
    if (tasks.isEmpty() || tasks.peek().time > end) {
      return false;
    }
    Task<?> task = tasks.remove();
    now = task.time;
    task.run();
    return true;
  }

  void after(long delayNanos, Runnable command) {
    tasks.add(new Task<>(Executors.callable(command), now + delayNanos));
  }

  @Override
  public void execute(Runnable command) {
    after(0, command);
  }

  @Override
  public ScheduledFuture<?> schedule(Runnable command, long delay, TimeUnit unit) {
    return schedule(Executors.callable(command), delay, unit);
  }

  @Override
  public <V> ScheduledFuture<V> schedule(Callable<V> callable, long delay, TimeUnit unit) {
    Task<V> task = new Task<>(callable, now + unit.toNanos(delay));
    tasks.add(task);
    return task;
  }

  @Override
  public ScheduledFuture<?> scheduleAtFixedRate(
      Runnable command, long first, long period, TimeUnit unit) {
    throw new AssertionError("a periodic timer");
  }

  @Override
  public ScheduledFuture<?> scheduleWithFixedDelay(
      Runnable command, long first, long delay, TimeUnit unit) {
    throw new AssertionError("a periodic timer");
  }

  @Override
  public void shutdown() {
    throw new AssertionError("the loop belongs to the caller");
  }

  @Override
  public List<Runnable> shutdownNow() {
    throw new AssertionError("the loop belongs to the caller");
  }

  @Override
  public boolean isShutdown() {
    return false;
  }

  @Override
  public boolean isTerminated() {
    return false;
  }

  @Override
  public boolean awaitTermination(long timeout, TimeUnit unit) {
    return false;
  }

  private final class Task<V> extends FutureTask<V> implements ScheduledFuture<V> {
    private final long time;
    private final long order = sequence++;

    Task(Callable<V> callable, long time) {
      super(callable);
      this.time = time;
    }

    @Override
    protected void setException(Throwable failure) {
      throw new AssertionError("a task failed", failure);
    }

    @Override
    public long getDelay(TimeUnit unit) {
      return unit.convert(time - now, TimeUnit.NANOSECONDS);
    }

    @Override
    public int compareTo(Delayed other) {
      Task<?> that = (Task<?>) other;
      return time != that.time ? Long.compare(time, that.time) : Long.compare(order, that.order);
    }
  }
}
