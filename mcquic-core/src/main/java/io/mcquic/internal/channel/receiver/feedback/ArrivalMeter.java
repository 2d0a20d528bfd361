package io.mcquic.internal.channel.receiver.feedback;

import io.mcquic.internal.channel.Time;
import java.util.Arrays;

/**
 * Measures the multicast path: which packets came, how fast, and through how long a queue.
 *
 * <p>A packet reached this host after its socket was last empty, and before it was read. A queue in
 * the network shows by both of these times, and one in the socket by the second only. Only the
 * first kind is reported, or a busy host would pass for a congested link.
 */
public final class ArrivalMeter {
  private static final int REPLAY_WINDOW = 16384;
  private static final long MIN_PERIOD = 20 * Time.MILLI;

  /** The least delay is forgotten after one to two of these, since clocks drift. */
  private static final long BASE_LIFE = 15 * Time.SECOND;

  private static final long NO_SAMPLE = Long.MAX_VALUE;

  private final long[] seen = new long[REPLAY_WINDOW / 64];

  /**
   * The latest times at which the socket was empty, for packets that waited for their proof too.
   */
  private final long[] emptyAt = new long[16];

  private long empties;
  private long nextPacket;
  private long packets;
  private double loss;

  private boolean hasOrigin;
  private int origin;
  private long base = NO_SAMPLE;
  private long olderBase = NO_SAMPLE;
  private long baseSince;
  private long latestQueue;

  private long periodLength = MIN_PERIOD;
  private long periodStart = Time.LONG_AGO;
  private long periodBytes;
  private long periodQueue = NO_SAMPLE;
  private long periodNetworkQueue;
  private long period;
  private long bytesPerSecond;
  private long queueMicros;

  public long nextPacket() {
    return nextPacket;
  }

  long packets() {
    return packets;
  }

  public double loss() {
    return Math.max(0, Math.min(1, loss));
  }

  long period() {
    return period;
  }

  public long bytesPerSecond() {
    return bytesPerSecond;
  }

  long queueMicros() {
    return queueMicros;
  }

  /** Returns how long the latest packet spent in queues, this host's included. */
  long latestQueueNanos() {
    return latestQueue * Time.MICRO;
  }

  public void setRtt(long rttNanos) {
    periodLength = Math.max(MIN_PERIOD, rttNanos);
  }

  /** Forgets the packet numbers, which without source authentication may have been forged. */
  public void forgetNumbers() {
    nextPacket = 0;
    Arrays.fill(seen, 0);
  }

  /** Forgets the least delay, since packets come by another way. */
  public void forgetDelay() {
    base = olderBase = NO_SAMPLE;
  }

  /** Returns whether a packet came before, or is too old to tell. */
  public boolean refuses(long number) {
    return number < nextPacket
        && (nextPacket - number > REPLAY_WINDOW - 64
            || (seen[wordIndex(number)] & 1L << number) != 0);
  }

  /** Counts a packet, unless it is refused. */
  public boolean onPacket(long number, int length) {
    if (number >= nextPacket) {
      long gap = nextPacket == 0 ? 0 : Math.min(number - nextPacket, 256);
      loss += (gap - loss * (gap + 1)) / 1024;
      long fresh = (nextPacket + 63) & -64;
      for (long first = fresh; first <= number && first < fresh + REPLAY_WINDOW; first += 64) {
        seen[wordIndex(first)] = 0;
      }
      nextPacket = number + 1;
    } else if (refuses(number)) {
      return false;
    } else {
      loss -= 1.0 / 1024;
    }
    seen[wordIndex(number)] |= 1L << number;
    packets++;
    periodBytes += length;
    return true;
  }

  private static int wordIndex(long number) {
    return ((int) number & (REPLAY_WINDOW - 1)) >> 6;
  }

  /** Takes the low 32 bits of a packet's sending time. The two clocks need not agree. */
  public void onTimestamp(long sentMicros, long arrivedAt) {
    int offset = (int) (arrivedAt / Time.MICRO - sentMicros);
    if (!hasOrigin) {
      hasOrigin = true;
      origin = offset;
    }
    // The difference wraps as the timestamps do.
    int delay = offset - origin;
    if (arrivedAt - baseSince > BASE_LIFE) {
      olderBase = base;
      base = NO_SAMPLE;
      baseSince = arrivedAt;
    }
    base = Math.min(base, delay);
    latestQueue = delay - Math.min(base, olderBase);
    periodQueue = Math.min(periodQueue, latestQueue);
    periodNetworkQueue =
        Math.max(periodNetworkQueue, latestQueue - longestWait(arrivedAt) / Time.MICRO);
    long elapsed = arrivedAt - periodStart;
    if (elapsed >= periodLength) {
      if (periodStart != Time.LONG_AGO) {
        period++;
        bytesPerSecond = (long) ((double) periodBytes * Time.SECOND / elapsed);
        queueMicros = Math.min(periodQueue, periodNetworkQueue);
      }
      periodStart = arrivedAt;
      periodBytes = 0;
      periodQueue = NO_SAMPLE;
      periodNetworkQueue = 0;
    }
  }

  public void onSocketEmpty(long now) {
    emptyAt[(int) empties++ & (emptyAt.length - 1)] = now;
  }

  /** Returns how long a packet that was read at some time may have lain in the socket. */
  private long longestWait(long readAt) {
    for (long i = empties - 1; i >= Math.max(0, empties - emptyAt.length); i--) {
      long wait = readAt - emptyAt[(int) i & (emptyAt.length - 1)];
      if (wait >= 0) {
        return wait;
      }
    }
    return empties == 0 ? 0 : readAt;
  }
}
