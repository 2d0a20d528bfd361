package io.mcquic.internal.unicast.stream;

import java.io.InterruptedIOException;
import java.util.concurrent.locks.Condition;

/** Blocks an application thread the way that streams are expected to. */
final class Blocking {
  private Blocking() {}

  /** The caller holds the lock and tests its condition in a loop. */
  @SuppressWarnings("WaitNotInLoop")
  static void await(Condition condition, int bytesTransferred) throws InterruptedIOException {
    try {
      condition.await();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      InterruptedIOException interrupted = new InterruptedIOException("interrupted");
      interrupted.bytesTransferred = bytesTransferred;
      throw interrupted;
    }
  }
}
