package io.mcquic.internal.client;

import io.mcquic.internal.client.Inbox.Mark;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * How far a recipient has come. A mark counts once all confirmations that were put off before it
 * have been given, in whatever order. Thread-safe.
 */
final class Consumption {
  /** Delivery pauses while unconfirmed messages cost this much. */
  private static final long MAX_UNCONFIRMED = 64 << 20;

  private static final class Deferral {
    final long cost;
    boolean given;

    /** The latest mark that waits for this and the earlier ones alone. */
    @Nullable Mark mark;

    Deferral(long cost) {
      this.cost = cost;
    }
  }

  private final Runnable onProgress;
  private final ArrayDeque<Deferral> deferrals = new ArrayDeque<>();
  private volatile Mark consumed = new Mark(0, 0);
  private volatile long unconfirmed;
  private @Nullable Runnable whenSettled;
  private boolean cancelled;

  Consumption(Runnable onProgress) {
    this.onProgress = onProgress;
  }

  Mark consumed() {
    return consumed;
  }

  boolean isWaiting() {
    return unconfirmed > 0;
  }

  void pass(Mark mark) {
    synchronized (this) {
      if (!deferrals.isEmpty()) {
        deferrals.getLast().mark = mark;
        return;
      }
      consumed = mark;
    }
    onProgress.run();
  }

  /** Holds up later marks, and returns what lets them go. */
  synchronized Runnable defer(long cost) {
    Deferral deferral = new Deferral(cost);
    deferrals.addLast(deferral);
    unconfirmed = unconfirmed + cost;
    return () -> give(deferral);
  }

  private void give(Deferral deferral) {
    synchronized (this) {
      deferral.given = true;
      while (!deferrals.isEmpty() && deferrals.getFirst().given) {
        Deferral first = deferrals.removeFirst();
        consumed = first.mark != null ? first.mark : consumed;
        unconfirmed = unconfirmed - first.cost;
      }
      notifyAll();
    }
    onProgress.run();
    runIfSettled();
  }

  void awaitRoom() throws InterruptedException {
    if (unconfirmed >= MAX_UNCONFIRMED) {
      synchronized (this) {
        while (unconfirmed >= MAX_UNCONFIRMED && !cancelled) {
          wait();
        }
      }
    }
  }

  /** Runs an action once all confirmations have been given, or nobody waits for them any more. */
  void whenSettled(Runnable action) {
    synchronized (this) {
      whenSettled = action;
    }
    runIfSettled();
  }

  void cancel() {
    synchronized (this) {
      cancelled = true;
      notifyAll();
    }
    runIfSettled();
  }

  private void runIfSettled() {
    Runnable action;
    synchronized (this) {
      action = cancelled || deferrals.isEmpty() ? whenSettled : null;
      whenSettled = action == null ? whenSettled : null;
    }
    if (action != null) {
      action.run();
    }
  }
}
