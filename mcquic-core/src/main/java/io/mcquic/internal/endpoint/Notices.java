package io.mcquic.internal.endpoint;

import io.mcquic.internal.channel.Happening;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.PeerText;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs events, and passes them to the application in order. */
final class Notices {
  private static final Logger LOG = LoggerFactory.getLogger("io.mcquic.events");
  private static final int MAX_BACKLOG = 100_000;

  private final @Nullable Consumer<Notice> listener;
  private final Executor serial;
  private final AtomicLong dropped = new AtomicLong();

  Notices(@Nullable Consumer<Notice> listener, Callbacks callbacks) {
    this.listener = listener;
    this.serial = callbacks.serial(MAX_BACKLOG);
  }

  void post(
      Happening what, Cause cause, String channel, @Nullable MemberHandle member, String detail) {
    Notice notice = new Notice(what, cause, channel, member, PeerText.printable(detail));
    LOG.debug("{}", notice);
    Consumer<Notice> target = listener;
    if (target != null) {
      try {
        serial.execute(() -> target.accept(notice));
      } catch (RejectedExecutionException e) {
        if (dropped.getAndIncrement() == 0) {
          LOG.warn(
              "The event listener is {} events behind; further events are dropped", MAX_BACKLOG);
        }
      }
    }
  }

  long dropped() {
    return dropped.get();
  }
}
