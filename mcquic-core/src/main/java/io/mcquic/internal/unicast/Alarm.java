package io.mcquic.internal.unicast;

import java.util.concurrent.ScheduledFuture;
import org.jspecify.annotations.Nullable;

/**
 * One timer for a deadline that moves with every packet. It is only ever brought forward; when the
 * deadline has moved back it rings early, and its owner sets it again.
 */
final class Alarm {
  private final Port port;
  private final Runnable action;
  private @Nullable ScheduledFuture<?> timer;
  private long setFor = Long.MAX_VALUE;

  Alarm(Port port, Runnable action) {
    this.port = port;
    this.action = action;
  }

  /** A deadline that has passed also goes through the timer, so that the loop reads its sockets. */
  void ringBy(long deadline) {
    if (deadline < setFor) {
      cancel();
      setFor = deadline;
      timer = port.schedule(this::ring, Math.max(0, deadline - port.now()));
    }
  }

  private void ring() {
    timer = null;
    setFor = Long.MAX_VALUE;
    action.run();
  }

  void cancel() {
    if (timer != null) {
      timer.cancel(false);
      timer = null;
    }
    setFor = Long.MAX_VALUE;
  }
}
