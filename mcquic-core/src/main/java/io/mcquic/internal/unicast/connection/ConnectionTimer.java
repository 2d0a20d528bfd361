package io.mcquic.internal.unicast.connection;

import java.util.concurrent.ScheduledFuture;
import org.jspecify.annotations.Nullable;

/**
 * One timer for a deadline that moves with every packet. It is only ever brought forward; when the
 * deadline has moved back it rings early, and its owner sets it again.
 */
public final class ConnectionTimer {
  private final ConnectionScheduler scheduler;
  private final Runnable action;
  private @Nullable ScheduledFuture<?> pending;
  private long setFor = Long.MAX_VALUE;

  public ConnectionTimer(ConnectionScheduler scheduler, Runnable action) {
    this.scheduler = scheduler;
    this.action = action;
  }

  /** A deadline that has passed also goes through the timer, so that the loop reads its sockets. */
  public void ringBy(long deadline) {
    if (deadline < setFor) {
      cancel();
      setFor = deadline;
      pending = scheduler.schedule(this::ring, Math.max(0, deadline - scheduler.now()));
    }
  }

  private void ring() {
    pending = null;
    setFor = Long.MAX_VALUE;
    action.run();
  }

  public void cancel() {
    if (pending != null) {
      pending.cancel(false);
      pending = null;
    }
    setFor = Long.MAX_VALUE;
  }
}
