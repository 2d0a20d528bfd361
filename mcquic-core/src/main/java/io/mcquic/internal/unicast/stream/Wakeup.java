package io.mcquic.internal.unicast.stream;

import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.Condition;

/**
 * Wakes the threads and runs the actions that wait on a part of a stream. Under the part's lock.
 */
final class Wakeup {
  private final Condition condition;
  private final List<Runnable> actions = new ArrayList<>(0);

  Wakeup(Condition condition) {
    this.condition = condition;
  }

  /** Blocks the way that streams are expected to. The caller tests its condition in a loop. */
  @SuppressWarnings("WaitNotInLoop")
  void await(int bytesTransferred) throws InterruptedIOException {
    try {
      condition.await();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      InterruptedIOException interrupted = new InterruptedIOException("interrupted");
      interrupted.bytesTransferred = bytesTransferred;
      throw interrupted;
    }
  }

  /** Runs an action now if it is due, and otherwise at the next signal. */
  void run(Runnable action, boolean due) {
    if (due) {
      action.run();
    } else {
      actions.add(action);
    }
  }

  void signalAll() {
    condition.signalAll();
    while (!actions.isEmpty()) {
      actions.remove(0).run();
    }
  }
}
