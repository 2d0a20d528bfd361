package io.mcquic.internal.unicast;

import java.net.InetSocketAddress;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * What the connections of one socket share: the loop, the clock and the sink. It serves all that
 * have work in one task, so that their datagrams leave in few flushes.
 */
final class Port {
  /**
   * About what the kernel segments in one call, and the most that one connection sends in a turn.
   */
  static final int BATCH = 64;

  final AtomicLong junkDatagrams = new AtomicLong();
  final AtomicLong protocolViolations = new AtomicLong();
  final AtomicLong limitViolations = new AtomicLong();
  final AtomicLong datagramsSent = new AtomicLong();
  final AtomicLong bytesSent = new AtomicLong();

  /** Where each datagram is built. */
  final byte[] scratch = new byte[1500];

  final long packetsPerKey;

  private final ScheduledExecutorService loop;
  private final DatagramSink sink;
  private final LongSupplier clock;
  private final long origin;
  private final Set<Session> awake = new LinkedHashSet<>();
  private boolean turnPending;
  private int unflushed;

  Port(ScheduledExecutorService loop, DatagramSink sink) {
    this(loop, sink, System::nanoTime, Limits.PACKETS_PER_KEY);
  }

  Port(ScheduledExecutorService loop, DatagramSink sink, LongSupplier clock, long packetsPerKey) {
    this.loop = loop;
    this.sink = sink;
    this.clock = clock;
    this.packetsPerKey = packetsPerKey;
    origin = clock.getAsLong();
  }

  /** Nanoseconds since the port was made: never negative, so times compare as numbers. */
  long now() {
    return clock.getAsLong() - origin;
  }

  long toNanoTime(long time) {
    return time + origin;
  }

  /** For any thread. Returns false if the loop has been shut down. */
  boolean execute(Runnable task) {
    try {
      loop.execute(task);
      return true;
    } catch (RejectedExecutionException e) {
      return false;
    }
  }

  /** Returns null if the loop has been shut down. */
  @Nullable ScheduledFuture<?> schedule(Runnable task, long delayNanos) {
    try {
      return loop.schedule(task, delayNanos, TimeUnit.NANOSECONDS);
    } catch (RejectedExecutionException e) {
      return null;
    }
  }

  /** Has the session served once the loop has done what it is doing. */
  void wake(Session session) {
    awake.add(session);
    if (!turnPending) {
      turnPending = execute(this::turn);
    }
  }

  private void turn() {
    Session[] sessions = awake.toArray(Session[]::new);
    awake.clear();
    turnPending = false;
    for (Session session : sessions) {
      session.serve();
      flushIfFull();
    }
    flush();
  }

  void send(byte[] datagram, int length, InetSocketAddress to) {
    unflushed++;
    datagramsSent.incrementAndGet();
    bytesSent.addAndGet(length);
    sink.send(datagram, length, to);
  }

  void flushIfFull() {
    if (unflushed >= BATCH) {
      flush();
    }
  }

  void flush() {
    if (unflushed > 0) {
      unflushed = 0;
      sink.flush();
    }
  }
}
