package io.mcquic.internal.runtime;

import io.mcquic.internal.channel.Time;
import java.util.Collections;
import java.util.Queue;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The threads on which the application's code runs, so that it never holds up an event loop. */
public final class Callbacks implements Executor {
  private static final Logger LOG = LoggerFactory.getLogger(Callbacks.class);
  private static final AtomicInteger THREAD_NUMBER = new AtomicInteger();

  /** How long closing waits for callbacks that are still running, before it interrupts them. */
  private static final long CLOSE_WAIT_MS = 2000;

  private final Executor executor;
  private final ExecutorService owned;
  private final @Nullable ExecutorService ownedForStreams;
  private final Executor forStreams;
  private final Set<Thread> threads =
      Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

  public Callbacks(@Nullable Executor supplied) {
    owned =
        new ThreadPoolExecutor(
            0, Integer.MAX_VALUE, 5, TimeUnit.SECONDS, new SynchronousQueue<>(), this::newThread);
    executor = supplied == null ? owned : task -> handOver(supplied, task);
    ownedForStreams =
        supplied == null
            ? new ThreadPoolExecutor(
                0, 1, 5, TimeUnit.SECONDS, new LinkedBlockingQueue<>(), this::newThread)
            : null;
    forStreams = ownedForStreams != null ? ownedForStreams : serial(Integer.MAX_VALUE);
  }

  /**
   * The caller may be an event loop. So a task that the executor runs on the spot moves to our
   * threads.
   */
  private void handOver(Executor supplied, Runnable task) {
    Thread caller = Thread.currentThread();
    AtomicBoolean returned = new AtomicBoolean();
    try {
      supplied.execute(
          () -> {
            if (Thread.currentThread().equals(caller) && !returned.get()) {
              owned.execute(task);
            } else {
              task.run();
            }
          });
    } finally {
      returned.set(true);
    }
  }

  private Thread newThread(Runnable task) {
    Thread thread = new Thread(task, "mcquic-callback-" + THREAD_NUMBER.incrementAndGet());
    thread.setDaemon(true);
    threads.add(thread);
    return thread;
  }

  /** A task that the executor refuses gets a thread of its own, since a caller may wait for it. */
  @Override
  public void execute(Runnable task) {
    try {
      executor.execute(task);
    } catch (RejectedExecutionException e) {
      newThread(task).start();
    }
  }

  /** Runs the news of a stream that does not block. One thread serves all of them, in turn. */
  void executeForStream(Runnable task) {
    try {
      forStreams.execute(task);
    } catch (RejectedExecutionException e) {
      execute(task);
    }
  }

  /**
   * Returns an executor that runs its tasks one at a time, in order, and refuses beyond a backlog.
   */
  public Executor serial(int maxBacklog) {
    Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
    AtomicInteger backlog = new AtomicInteger();
    Runnable drain =
        () -> {
          do {
            try {
              tasks.remove().run();
            } catch (Exception | Error e) {
              LOG.warn("A callback failed", e);
            }
          } while (backlog.decrementAndGet() > 0);
        };
    return task -> {
      if (backlog.get() >= maxBacklog) {
        throw new RejectedExecutionException("over " + maxBacklog + " callbacks are waiting");
      }
      tasks.add(task);
      if (backlog.getAndIncrement() == 0) {
        execute(drain);
      }
    };
  }

  /** Waits for our own threads to end. A callback may call this itself. */
  public void close() {
    owned.shutdown();
    if (ownedForStreams != null) {
      ownedForStreams.shutdown();
    }
    long deadline = System.nanoTime() + CLOSE_WAIT_MS * Time.MILLI;
    try {
      for (Thread thread : threads.toArray(new Thread[0])) {
        if (!thread.equals(Thread.currentThread())) {
          TimeUnit.NANOSECONDS.timedJoin(thread, deadline - System.nanoTime());
          thread.interrupt();
          thread.join(100);
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
