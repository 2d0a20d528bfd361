package io.mcquic.internal.endpoint;

import io.mcquic.internal.net.Loop;
import java.io.IOException;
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
  private boolean closed;

  Reactor(Loop loop) {
    this.loop = loop;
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

  /** Runs a task on the loop and waits for its result. */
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
      throw new IOException("already closed");
    }
    return Futures.join(result);
  }

  /** Reads the loop's state, which after closing no longer changes. */
  <T> T read(Supplier<T> reader) {
    try {
      return call(reader::get);
    } catch (IOException closedMeanwhile) {
      return reader.get();
    }
  }

  /** Runs a last task on the loop, and lets go of it. */
  void close(Runnable last) {
    CompletableFuture<Boolean> done = new CompletableFuture<>();
    synchronized (this) {
      if (closed) {
        return;
      }
      execute(
          () -> {
            try {
              last.run();
            } finally {
              done.complete(true);
            }
          });
      closed = true;
    }
    if (!loop.inLoop()) {
      done.join();
    }
    loop.close();
  }
}
