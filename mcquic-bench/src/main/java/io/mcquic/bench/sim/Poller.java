package io.mcquic.bench.sim;

import io.mcquic.internal.channel.Time;
import java.util.function.LongUnaryOperator;

/** Calls a state machine at the deadline that it returned last, and never unasked. */
final class Poller {
  /** Far more than the bursts that catch up with an unlimited rate. */
  private static final int MAX_SPINS = 20_000;

  private final Timeline timeline;
  private final String name;
  private final LongUnaryOperator poll;
  private long deadline = Time.NEVER;
  private long armedAt = Time.NEVER;
  private long spinningAt = -1;
  private int spins;
  private long tick = 1;

  Poller(Timeline timeline, String name, LongUnaryOperator poll) {
    this.timeline = timeline;
    this.name = name;
    this.poll = poll;
  }

  /** Has deadlines fire only at multiples of a time, as a coarse timer does. */
  void setTick(long nanos) {
    tick = nanos;
  }

  /** Polls once the current action has ended. */
  void soon() {
    arm(timeline.now());
  }

  /** Polls at once. */
  void now() {
    long now = timeline.now();
    deadline = Time.NEVER;
    long next = poll.applyAsLong(now);
    if (next <= now) {
      spins = spinningAt == now ? spins + 1 : 0;
      spinningAt = now;
      if (spins > MAX_SPINS) {
        throw new IllegalStateException(name + " is in a busy loop at " + now + " ns");
      }
    }
    arm(next <= now ? now : next < Time.NEVER / 2 ? (next + tick - 1) / tick * tick : next);
  }

  private void arm(long time) {
    deadline = Math.min(deadline, time);
    if (deadline < armedAt && deadline < Time.NEVER / 2) {
      armedAt = deadline;
      timeline.at(deadline, this::fire);
    }
  }

  private void fire() {
    if (armedAt == timeline.now()) {
      armedAt = Time.NEVER;
      if (deadline <= timeline.now()) {
        now();
      } else {
        arm(deadline);
      }
    }
  }
}
