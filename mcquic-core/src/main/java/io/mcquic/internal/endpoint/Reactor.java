package io.mcquic.internal.endpoint;

import io.mcquic.auth.internal.Primitives;
import io.mcquic.internal.net.Loop;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** An event loop with a clock. All protocol state of an endpoint belongs to its thread. */
final class Reactor {
  /** Work that may fail with an I/O error. */
  interface Task<T> {
    T run() throws IOException;
  }

  private static final long ORIGIN = System.nanoTime();

  private final Loop loop;
  private final CompletableFuture<Boolean> lastTaskDone = new CompletableFuture<>();
  private boolean closed;

  Reactor(Loop loop) {
    this.loop = loop;
    Primitives.preload();
  }

  static long now() {
    return System.nanoTime() - ORIGIN;
  }

  Loop loop() {
    return loop;
  }

  /** Runs a task on the loop, and returns false if the loop has been closed. */
  synchronized boolean execute(Runnable task) {
    if (!closed) {
      loop.executor().execute(task);
    }
    return !closed;
  }

  /** On the loop only. Even a task with no delay lets the sockets have their turn first. */
  Future<?> schedule(Runnable task, long delayNanos) {
    return loop.executor().schedule(task, Math.max(0, delayNanos), TimeUnit.NANOSECONDS);
  }

  /**
   * Runs a task on the loop and waits for its result. After closing, the task runs on the caller's
   * thread, once the loop has left the state for good; it must then see that and start nothing.
   */
  <T> T call(Task<T> task) throws IOException {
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
  <T> T read(Supplier<T> reader) {
    try {
      return call(reader::get);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Like {@link #read}, for work without a result. */
  void run(Runnable task) {
    read(
        () -> {
          task.run();
          return true;
        });
  }

  /** Runs a last task on the loop, unless that has been done, and lets go of the loop. */
  void close(Runnable last) {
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
