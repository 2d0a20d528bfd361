package io.mcquic.files.internal.run;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Shares work on many files among threads that end with it. */
public final class Crew {
  /** The work on one entry. */
  public interface Task {
    void run(int index) throws Fault;
  }

  private final BitSet indexes;
  private final Task task;
  private int next;
  private @Nullable Fault failure;

  private Crew(BitSet indexes, Task task) {
    this.indexes = indexes;
    this.task = task;
  }

  /** Runs a task for each set bit, until one fails. The caller's thread is one of those counted. */
  public static void forEach(BitSet indexes, int threads, Task task) throws Fault {
    Crew crew = new Crew(indexes, task);
    List<CompletableFuture<?>> helpers = new ArrayList<>();
    for (int i = 1; i < threads; i++) {
      helpers.add(CompletableFuture.runAsync(crew::work, Crew::startThread));
    }
    crew.work();
    for (CompletableFuture<?> helper : helpers) {
      helper.join();
    }
    crew.check();
  }

  private static void startThread(Runnable work) {
    Thread thread = new Thread(work, "mcquic-disk");
    thread.setDaemon(true);
    thread.start();
  }

  private void work() {
    try {
      for (int index = take(); index >= 0; index = take()) {
        task.run(index);
      }
    } catch (Fault | RuntimeException | Error e) {
      fail(Fault.of(e));
    }
  }

  private synchronized int take() throws Fault {
    if (Thread.currentThread().isInterrupted()) {
      throw Fault.cancelled();
    }
    int index = failure == null ? indexes.nextSetBit(next) : -1;
    next = Math.max(next, index + 1);
    return index;
  }

  private synchronized void fail(Fault fault) {
    failure = failure == null ? fault : failure;
  }

  private synchronized void check() throws Fault {
    if (failure != null) {
      throw failure;
    }
  }
}
