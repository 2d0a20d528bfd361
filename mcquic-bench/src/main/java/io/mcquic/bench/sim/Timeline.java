package io.mcquic.bench.sim;

import java.util.PriorityQueue;

/** The virtual clock. Actions run in the order of their times, and then of their scheduling. */
public final class Timeline {
  private record Event(long at, long order, Runnable action) implements Comparable<Event> {
    @Override
    public int compareTo(Event other) {
      return at != other.at ? Long.compare(at, other.at) : Long.compare(order, other.order);
    }
  }

  private final PriorityQueue<Event> events = new PriorityQueue<>();
  private long now;
  private long scheduled;

  public long now() {
    return now;
  }

  /** Returns how many actions have been scheduled, a measure of work that no machine affects. */
  public long scheduled() {
    return scheduled;
  }

  public void at(long time, Runnable action) {
    events.add(new Event(Math.max(now, time), scheduled++, action));
  }

  public void after(long delay, Runnable action) {
    at(now + delay, action);
  }

  /** Runs all that is due up to a time. */
  void runTo(long time) {
    while (!events.isEmpty() && events.element().at() <= time) {
      Event event = events.remove();
      now = event.at();
      event.action().run();
    }
    now = Math.max(now, time);
  }
}
