package io.mcquic.internal.runtime;

import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.Way;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.PeerText;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Logs events, and passes them to the application in order. */
public final class EventDispatcher {
  private static final Logger LOG = LoggerFactory.getLogger("io.mcquic.events");
  private static final int MAX_BACKLOG = 100_000;

  private final List<Consumer<EndpointEvent>> listeners = new CopyOnWriteArrayList<>();
  private final @Nullable Consumer<WayChange> ways;
  private final Executor serial;
  private final AtomicLong dropped = new AtomicLong();

  public EventDispatcher(EndpointConfig config, Callbacks callbacks) {
    ways = config.ways();
    Consumer<EndpointEvent> listener = config.events();
    if (listener != null) {
      listeners.add(listener);
    }
    this.serial = callbacks.serial(MAX_BACKLOG);
  }

  public Runnable add(Consumer<EndpointEvent> listener) {
    listeners.add(listener);
    return () -> listeners.remove(listener);
  }

  public void post(
      EventKind what, Cause cause, String channel, @Nullable MemberHandle member, String detail) {
    EndpointEvent event =
        new EndpointEvent(what, cause, channel, member, PeerText.printable(detail));
    LOG.debug("{}", event);
    for (Consumer<EndpointEvent> target : listeners) {
      offer(() -> target.accept(event));
    }
  }

  public void postWay(String channel, @Nullable MemberHandle member, Way way) {
    Consumer<WayChange> target = ways;
    if (target != null) {
      offer(() -> target.accept(new WayChange(channel, member, way)));
    }
  }

  private void offer(Runnable call) {
    try {
      serial.execute(call);
    } catch (RejectedExecutionException e) {
      if (dropped.getAndIncrement() == 0) {
        LOG.warn("The event listener is {} events behind; further events are dropped", MAX_BACKLOG);
      }
    }
  }

  public long dropped() {
    return dropped.get();
  }

  public void postError(String channel, IOException e) {
    post(
        EventKind.NETWORK_ERROR,
        Cause.NETWORK_ERROR,
        channel,
        null,
        String.valueOf(e.getMessage()));
  }
}
