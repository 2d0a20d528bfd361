package io.mcquic.internal.runtime;

import io.mcquic.internal.channel.Time;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** Polls a state machine on the loop: after each input, and at each deadline that it returns. */
public final class MachineDriver {
  private final Reactor reactor;
  private final LongUnaryOperator poll;
  private final Consumer<Throwable> onFailure;
  private final AtomicBoolean signalled = new AtomicBoolean();
  private final Runnable fire = this::fire;
  private final Runnable answer = this::answer;
  private @Nullable Future<?> timer;
  private long timerAt = Time.NEVER;
  private boolean stopped;

  public MachineDriver(Reactor reactor, LongUnaryOperator poll, Consumer<Throwable> onFailure) {
    this.reactor = reactor;
    this.poll = poll;
    this.onFailure = onFailure;
  }

  /** From any thread: has the machine polled after the input at hand. */
  public void soon() {
    if (!signalled.get() && signalled.compareAndSet(false, true)) {
      reactor.execute(answer);
    }
  }

  /** On the loop: polls the machine at once. */
  public void run() {
    if (!stopped) {
      try {
        armAt(poll.applyAsLong(Reactor.now()));
      } catch (Exception | Error e) {
        // A poll may run the application's authenticator, which can throw anything.
        onFailure.accept(e);
      }
    }
  }

  public void stop() {
    stopped = true;
    cancel();
  }

  /** A timer that is set too early is left alone: a needless poll costs less than a new timer. */
  private void armAt(long deadline) {
    if (deadline < timerAt && !stopped) {
      cancel();
      timerAt = deadline;
      timer = reactor.schedule(fire, deadline - Reactor.now());
    }
  }

  private void cancel() {
    if (timer != null) {
      timer.cancel(false);
      timer = null;
    }
    timerAt = Time.NEVER;
  }

  private void answer() {
    signalled.set(false);
    run();
  }

  private void fire() {
    timer = null;
    timerAt = Time.NEVER;
    run();
  }
}
