package io.mcquic.internal.runtime;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;

/** Tasks that run off the loop whenever something has changed. Thread-safe. */
public final class Watchers {
  private final List<Runnable> tasks = new CopyOnWriteArrayList<>();

  /** Adds a task, and returns what removes it. */
  public Runnable add(Runnable task) {
    tasks.add(task);
    return () -> tasks.remove(task);
  }

  public void tell(Executor callbacks) {
    tasks.forEach(callbacks::execute);
  }
}
