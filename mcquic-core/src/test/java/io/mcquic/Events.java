package io.mcquic;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** An event listener that tests wait on. */
final class Events implements Consumer<Event> {
  private final BlockingQueue<Event> queue = new LinkedBlockingQueue<>();
  private final Set<Event.Kind> seen = ConcurrentHashMap.newKeySet();

  @Override
  public void accept(Event event) {
    seen.add(event.kind());
    queue.add(event);
  }

  /** Returns the next event of a kind, passing over others. */
  Event await(Event.Kind kind) throws InterruptedException {
    while (true) {
      Event event = queue.poll(60, TimeUnit.SECONDS);
      assertThat(event).as("an event of kind %s", kind).isNotNull();
      if (event.kind() == kind) {
        return event;
      }
    }
  }

  boolean has(Event.Kind kind) {
    return seen.contains(kind);
  }
}
