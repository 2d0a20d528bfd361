package io.mcquic.internal.runtime;

import io.mcquic.internal.channel.Workers;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** Shares steps with an executor's threads. The caller works too, so a busy pool delays nothing. */
public final class PooledWorkers implements Workers {
  private final Executor executor;
  private final int helpers;

  public PooledWorkers(Executor executor, int helpers) {
    this.executor = executor;
    this.helpers = helpers;
  }

  @Override
  public void forEach(int count, IntConsumer step) {
    AtomicInteger next = new AtomicInteger();
    Semaphore done = new Semaphore(0);
    AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
    Runnable work =
        () -> {
          for (int i = next.getAndIncrement(); i < count; i = next.getAndIncrement()) {
            try {
              step.accept(i);
            } catch (Exception | Error e) {
              failure.set(e);
            } finally {
              done.release();
            }
          }
        };
    try {
      for (int i = Math.min(helpers, count - 1); i > 0; i--) {
        executor.execute(work);
      }
    } catch (RejectedExecutionException busy) {
      // The caller does what is left.
    }
    work.run();
    done.acquireUninterruptibly(count);
    Throwable failed = failure.get();
    if (failed != null) {
      throw failed instanceof RuntimeException unchecked
          ? unchecked
          : new IllegalStateException(failed);
    }
  }
}
