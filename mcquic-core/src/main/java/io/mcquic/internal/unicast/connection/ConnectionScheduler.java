package io.mcquic.internal.unicast.connection;

import io.mcquic.internal.unicast.DatagramSink;
import io.mcquic.internal.unicast.TransportLimits;
import io.mcquic.internal.unicast.path.NetworkPath;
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
 * What the connections of one endpoint share: the loop and the clock. It serves all that have work
 * in one task, so that their datagrams leave in few flushes.
 */
public final class ConnectionScheduler {
  /**
   * About what the kernel segments in one call, and the most that one connection sends in a turn.
   */
  static final int BATCH = 64;

  public final AtomicLong junkDatagrams = new AtomicLong();
  public final AtomicLong protocolViolations = new AtomicLong();
  public final AtomicLong limitViolations = new AtomicLong();
  public final AtomicLong datagramsSent = new AtomicLong();
  public final AtomicLong bytesSent = new AtomicLong();

  /** Where each datagram is built. */
  final byte[] scratch = new byte[TransportLimits.MAX_DATAGRAM_BYTES];

  final long packetsPerKey;

  private final ScheduledExecutorService loop;

  private final LongSupplier clock;
  private final long origin;
  private final Set<ConnectionDriver> awake = new LinkedHashSet<>();
  private boolean turnPending;
  private int unflushed;

  /** The socket that holds the unflushed datagrams. */
  private @Nullable DatagramSink sink;

  public ConnectionScheduler(ScheduledExecutorService loop) {
    this(loop, System::nanoTime, TransportLimits.PACKETS_PER_KEY);
  }

  public ConnectionScheduler(
      ScheduledExecutorService loop, LongSupplier clock, long packetsPerKey) {
    this.loop = loop;

    this.clock = clock;
    this.packetsPerKey = packetsPerKey;
    origin = clock.getAsLong();
  }

  /** Nanoseconds since this was made: never negative, so times compare as numbers. */
  public long now() {
    return clock.getAsLong() - origin;
  }

  long toNanoTime(long time) {
    return time + origin;
  }

  /** For any thread. Returns false if the loop has been shut down. */
  public boolean execute(Runnable task) {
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

  /** Has the driver served once the loop has done what it is doing. */
  public void wake(ConnectionDriver driver) {
    awake.add(driver);
    if (!turnPending) {
      turnPending = execute(this::turn);
    }
  }

  private void turn() {
    ConnectionDriver[] drivers = awake.toArray(ConnectionDriver[]::new);
    awake.clear();
    turnPending = false;
    for (ConnectionDriver driver : drivers) {
      driver.serve();
      flushIfFull();
    }
    flush();
  }

  public void send(byte[] datagram, int length, NetworkPath path) {
    if (!path.socket().equals(sink)) {
      flush();
    }
    sink = path.socket();
    unflushed++;
    datagramsSent.incrementAndGet();
    bytesSent.addAndGet(length);
    sink.send(datagram, length, path.remote());
  }

  public void flushIfFull() {
    if (unflushed >= BATCH) {
      flush();
    }
  }

  public void flush() {
    if (unflushed > 0 && sink != null) {
      unflushed = 0;
      sink.flush();
    }
  }
}
