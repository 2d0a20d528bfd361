package io.mcquic.files;

import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.run.Job;
import io.mcquic.files.internal.run.JobProgress;
import io.mcquic.files.internal.run.Observer;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * One end of a transfer. It runs by itself from its start, on daemon threads that end with it.
 * Thread-safe.
 */
public abstract sealed class Transfer implements AutoCloseable permits FileSender, FileReceiver {
  private final Job job;

  Transfer(Job job) {
    this.job = job;
  }

  /** Returns how far it is. That stays available after its end. */
  public TransferProgress progress() {
    return new TransferProgress(job.snapshot());
  }

  /**
   * Returns a future that completes once the transfer has ended and tidied up: normally if all went
   * well, and otherwise with a {@link TransferException}. The future is the caller's own.
   */
  public CompletableFuture<@Nullable Void> done() {
    CompletableFuture<@Nullable Void> done = new CompletableFuture<>();
    var unused =
        job.ending()
            .thenApply(
                fault ->
                    fault.isEmpty()
                        ? done.complete(null)
                        : done.completeExceptionally(new TransferException(fault.get())));
    return done;
  }

  /**
   * Waits for {@link #done()}, and throws what that fails with. Not for use inside the listener.
   *
   * @throws InterruptedException if this thread is interrupted; the transfer goes on
   */
  public void awaitEnd() throws TransferException, InterruptedException {
    Optional<Fault> fault;
    try {
      fault = job.ending().get();
    } catch (ExecutionException e) {
      throw new AssertionError("an ending has no exception", e);
    }
    if (fault.isPresent()) {
      throw new TransferException(fault.get());
    }
  }

  /**
   * Has the transfer stop, unless it has ended, and returns at once. It tells the other side, and
   * fails as {@link TransferException.Kind#CANCELLED}. A receiver keeps what it has for its next
   * run.
   */
  public void cancel() {
    job.cancel();
  }

  /** Cancels, and waits until the transfer has tidied up. The server or client stays open. */
  @Override
  public void close() {
    job.close();
  }

  static Observer observer(TransferListener listener) {
    return new Observer() {
      @Override
      public void onStage(JobProgress snapshot) {
        listener.onPhase(new TransferProgress(snapshot));
      }

      @Override
      public void onWarning(String line) {
        listener.onWarning(line);
      }
    };
  }
}
