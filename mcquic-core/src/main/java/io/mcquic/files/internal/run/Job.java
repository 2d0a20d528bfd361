package io.mcquic.files.internal.run;

import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** One end of a transfer, which runs on a thread of its own. Thread-safe. */
public abstract class Job {
  private final Observer observer;
  private final Thread thread;
  private final CompletableFuture<Optional<Fault>> ending = new CompletableFuture<>();
  private volatile Stage stage = Stage.PREPARING;

  // Guarded by this.
  private boolean cancelled;
  private boolean timing;
  private long startedAt;
  private long elapsedNanos;

  protected Job(String threadName, Observer observer) {
    this.observer = observer;
    thread = new Thread(this::runToEnd, threadName);
    thread.setDaemon(true);
  }

  /** Does the work and tidies up. Cancelling interrupts it, once. */
  protected abstract void run() throws Fault, IOException, InterruptedException;

  public abstract JobProgress snapshot();

  public final void start() {
    thread.start();
  }

  private void runToEnd() {
    Fault fault = null;
    try {
      run();
    } catch (Exception | Error e) {
      fault = Fault.of(e);
    }
    synchronized (this) {
      // What depends on the ending runs on this thread, and must not be interrupted.
      cancelled = true;
      Thread.interrupted();
    }
    ending.complete(Optional.ofNullable(fault));
  }

  /** Returns the future that tells what failed, if anything did, once all is tidied up. */
  public final CompletableFuture<Optional<Fault>> ending() {
    return ending;
  }

  public final synchronized void cancel() {
    if (!cancelled) {
      cancelled = true;
      thread.interrupt();
    }
  }

  public final synchronized boolean isCancelled() {
    return cancelled;
  }

  /** Cancels, and waits for the ending unless a listener of this very job is calling. */
  public final void close() {
    cancel();
    if (!thread.equals(Thread.currentThread())) {
      ending.join();
    }
  }

  public final void enter(Stage next) {
    stage = next;
    observer.onStage(snapshot());
  }

  public final Stage stage() {
    return stage;
  }

  public final void warn(String line) {
    observer.onWarning(line);
  }

  protected final synchronized void startClock() {
    timing = true;
    startedAt = System.nanoTime();
  }

  protected final synchronized void stopClock() {
    elapsedNanos = elapsedNanos();
    timing = false;
  }

  protected final synchronized long elapsedNanos() {
    return timing ? System.nanoTime() - startedAt : elapsedNanos;
  }
}
