package io.mcquic.internal.runtime;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Waiting for futures from blocking methods. */
public final class Futures {
  private Futures() {}

  /** Waits, and throws what the future failed with. An interrupt is kept, and ends the wait. */
  public static <T extends @Nullable Object> T await(CompletableFuture<T> future)
      throws IOException {
    try {
      return future.get();
    } catch (InterruptedException e) {
      throw interrupted();
    } catch (ExecutionException e) {
      throw unwrap(e);
    }
  }

  /** Waits for a future to complete in any way, and returns false if time runs out first. */
  public static boolean completesWithin(CompletableFuture<?> future, long nanos)
      throws InterruptedIOException {
    try {
      future.get(nanos, TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      throw interrupted();
    } catch (ExecutionException | TimeoutException e) {
      return future.isDone();
    }
    return true;
  }

  /** Waits even if interrupted, for work that is sure to end soon. */
  static <T extends @Nullable Object> T join(CompletableFuture<T> future) throws IOException {
    try {
      return future.join();
    } catch (CompletionException e) {
      throw unwrap(e);
    }
  }

  /**
   * Runs an action when a future completes, with its failure or null, and logs what that throws.
   */
  public static void whenDone(CompletableFuture<?> future, Consumer<@Nullable Throwable> action) {
    var unused =
        future.handle(
            (result, error) -> {
              try {
                action.accept(error instanceof CompletionException ? error.getCause() : error);
              } catch (RuntimeException e) {
                LoggerFactory.getLogger(Futures.class).warn("A callback failed", e);
              }
              return true;
            });
  }

  public static InterruptedIOException interrupted() {
    Thread.currentThread().interrupt();
    return new InterruptedIOException("interrupted");
  }

  private static IOException unwrap(Exception wrapper) {
    Throwable cause = wrapper.getCause();
    if (cause instanceof RuntimeException unchecked) {
      throw unchecked;
    }
    if (cause instanceof Error error) {
      throw error;
    }
    return cause instanceof IOException io ? io : new IOException(cause);
  }
}
