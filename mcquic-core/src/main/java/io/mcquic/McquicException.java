package io.mcquic;

import io.mcquic.internal.runtime.Failure;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A failure with a {@link Reason} for programs, and a one-line message for people. */
public final class McquicException extends IOException {
  private static final long serialVersionUID = 1;

  /** Work of the layers below, whose failures need translating. */
  interface Call<T extends @Nullable Object> {
    T run() throws IOException;
  }

  /** What kind of failure this is. */
  private final Reason reason;

  private McquicException(Failure failure) {
    super(failure.getMessage(), failure.getCause());
    this.reason = Reason.of(failure.reason());
  }

  /** Returns what kind of failure this is. */
  public Reason reason() {
    return reason;
  }

  static <T extends @Nullable Object> T translating(Call<T> call) throws IOException {
    try {
      return call.run();
    } catch (Failure e) {
      throw new McquicException(e);
    }
  }

  /** Returns a future of the caller's own, with the result or the failure translated. */
  static <A extends @Nullable Object, B extends @Nullable Object> CompletableFuture<B> translating(
      CompletableFuture<A> future, Function<A, B> result) {
    return future
        .thenApply(result)
        .exceptionallyCompose(
            e ->
                CompletableFuture.failedFuture(
                    e.getCause() instanceof Failure failure ? new McquicException(failure) : e));
  }
}
