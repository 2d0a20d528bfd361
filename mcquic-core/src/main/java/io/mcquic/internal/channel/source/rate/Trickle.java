package io.mcquic.internal.channel.source.rate;

import io.mcquic.internal.channel.Time;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Queue;

/** Lets sealed datagrams leave evenly, so that a burst shares a signature but not a short queue. */
final class Trickle {
  /** Datagrams that are due within this time leave together, which bounds the timers. */
  private static final long GRAIN = 200 * Time.MICRO;

  /** A timer that is later than this costs rate, or it would make a burst after all. */
  private static final long CATCH_UP = 400 * Time.MICRO;

  /** A little faster than the pacer, so that each burst is gone before the next. */
  private static final double GAIN = 1.1;

  interface Outlet {
    void send(byte[] data, int offset, int length, boolean authPath);
  }

  @SuppressWarnings("ArrayRecordComponent")
  private record Datagram(byte[] bytes, boolean authPath) {}

  private final int framing;
  private final Outlet outlet;
  private final Queue<Datagram> waiting = new ArrayDeque<>();
  private long dueAt = Time.LONG_AGO;

  Trickle(int framing, Outlet outlet) {
    this.framing = framing;
    this.outlet = outlet;
  }

  boolean isEmpty() {
    return waiting.isEmpty();
  }

  void add(byte[] data, int offset, int length, boolean authPath) {
    waiting.add(new Datagram(Arrays.copyOfRange(data, offset, offset + length), authPath));
  }

  long deadline() {
    return waiting.isEmpty() ? Time.NEVER : dueAt;
  }

  void release(double bytesPerSecond, long now) {
    dueAt = Math.max(dueAt, now - CATCH_UP);
    while (!waiting.isEmpty() && dueAt <= now + GRAIN) {
      Datagram next = waiting.remove();
      outlet.send(next.bytes(), 0, next.bytes().length, next.authPath());
      dueAt +=
          (long) ((next.bytes().length + framing) * (double) Time.SECOND / (GAIN * bytesPerSecond));
    }
  }
}
