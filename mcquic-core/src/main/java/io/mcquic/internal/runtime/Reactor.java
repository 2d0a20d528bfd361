package io.mcquic.internal.runtime;

import io.mcquic.auth.internal.Primitives;
import io.mcquic.internal.net.Loop;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** An event loop with a clock. All protocol state of an endpoint belongs to its thread. */
public final class Reactor {
  /** Work that may fail with an I/O error. */
  public interface Task<T> {
    T run() throws IOException;
  }

  private static final long ORIGIN = System.nanoTime();

  private final Loop loop;
  private final CompletableFuture<Boolean> lastTaskDone = new CompletableFuture<>();
  private boolean closed;

  public Reactor(Loop loop) {
    this.loop = loop;
    Primitives.preload();
  }

  public static long now() {
    return System.nanoTime() - ORIGIN;
  }

  public Loop loop() {
    return loop;
  }

  /** Runs a task on the loop, and returns false if the loop has been closed. */
  public synchronized boolean execute(Runnable task) {
    if (!closed) {
      loop.executor().execute(task);
    }
    return !closed;
  }

  /** On the loop only. Even a task with no delay lets the sockets have their turn first. */
  public Future<?> schedule(Runnable task, long delayNanos) {
    return loop.executor().schedule(task, Math.max(0, delayNanos), TimeUnit.NANOSECONDS);
  }

  /**
   * Runs a task on the loop and waits for its result. After closing, the task runs on the caller's
   * thread, once the loop has left the state for good; it must then see that and start nothing.
   */
  public <T> T call(Task<T> task) throws IOException {
    if (loop.inLoop()) {
      return task.run();
    }
    CompletableFuture<T> result = new CompletableFuture<>();
    Runnable attempt =
        () -> {
          try {
            result.complete(task.run());
          } catch (IOException | RuntimeException | Error e) {
            result.completeExceptionally(e);
          }
        };
    if (!execute(attempt)) {
      lastTaskDone.join();
      return task.run();
    }
    return Futures.join(result);
  }

  /** Like {@link #call}, for work without I/O. */
  public <T> T read(Supplier<T> reader) {
    try {
      return call(reader::get);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Like {@link #read}, for work without a result. */
  public void run(Runnable task) {
    read(
        () -> {
          task.run();
          return true;
        });
  }

  /** Runs a last task on the loop, unless that has been done, and lets go of the loop. */
  public void close(Runnable last) {
    synchronized (this) {
      execute(
          () -> {
            try {
              last.run();
            } finally {
              lastTaskDone.complete(true);
            }
          });
      closed = true;
    }
    if (!loop.inLoop()) {
      lastTaskDone.join();
    }
    loop.close();
  }
}
