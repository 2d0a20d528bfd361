package io.mcquic.internal.net;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * A lease on a daemon thread that serves sockets, tasks and timers. Safe for use by any thread.
 *
 * <p>It runs on epoll where Netty's native library loads, and otherwise on NIO, whose timers have a
 * resolution of a millisecond.
 */
public final class Loop implements AutoCloseable {
  /** The shared threads. Also the lock for every thread's lease count. */
  private static final List<LoopThread> SHARED = new ArrayList<>();

  private static int sharedStarted;

  private final LoopThread thread;
  private final AtomicBoolean closed = new AtomicBoolean();

  private Loop(LoopThread thread) {
    this.thread = thread;
    synchronized (SHARED) {
      thread.leases++;
    }
  }

  /** Starts a thread of its own, named {@code mcquic-NAME}. A portable loop always uses NIO. */
  public static Loop dedicated(String name, boolean portable) {
    return new Loop(LoopThread.launch(name, LoopThread.usesEpoll(portable)));
  }

  /** Leases the least used of the shared threads, of which there are at most one per core. */
  public static Loop shared(boolean portable) {
    boolean epoll = LoopThread.usesEpoll(portable);
    synchronized (SHARED) {
      LoopThread best = null;
      int running = 0;
      for (LoopThread candidate : SHARED) {
        if (candidate.isEpoll() == epoll) {
          running++;
          if (best == null || candidate.leases < best.leases) {
            best = candidate;
          }
        }
      }
      if (best == null || running < Runtime.getRuntime().availableProcessors()) {
        best = LoopThread.launch("loop-" + sharedStarted++, epoll);
        SHARED.add(best);
      }
      return new Loop(best);
    }
  }

  /** Returns the executor that runs on the thread. It rejects tasks once the thread ends. */
  public ScheduledExecutorService executor() {
    return thread.executor();
  }

  /** Returns whether the caller is the loop's thread. */
  public boolean inLoop() {
    return Thread.currentThread() == thread;
  }

  LoopThread thread() {
    return thread;
  }

  /**
   * Ends the lease. With the last one, the thread runs the tasks it has, cancels its timers, closes
   * its sockets and ends. This waits for that, unless the caller is a loop, which must not block.
   */
  @Override
  public void close() {
    if (closed.getAndSet(true)) {
      return;
    }
    synchronized (SHARED) {
      if (--thread.leases > 0) {
        return;
      }
      SHARED.remove(thread);
    }
    thread.finish();
  }
}
