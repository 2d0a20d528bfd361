package io.mcquic.bench.sim;

import io.mcquic.internal.channel.Time;
import java.util.SplittableRandom;

/** One direction of a cable, behind a drop-tail queue. Its settings may change at any time. */
public final class SimulatedLink {
  /** Ethernet, IPv4 and UDP headers, which take time on the wire but are not counted as bytes. */
  private static final int FRAMING = 42;

  private static final int POLICER_BURST = 100_000;

  private final Timeline timeline;
  private final SplittableRandom random;
  private final long delay;
  private double bitsPerSecond;
  private long queue = 50 * Time.MILLI;
  private double loss;
  private double reordering;
  private long reorderDelay;
  private double duplication;
  private int multicastMtu = Integer.MAX_VALUE;
  private boolean cut;
  private double policedBytesPerSecond;
  private double tokens;
  private long tokensAt;
  private int multicastToDrop;
  private long freeAt;
  private long bytes;
  private long overflows;

  SimulatedLink(Timeline timeline, SplittableRandom random, double bitsPerSecond, long delay) {
    this.timeline = timeline;
    this.random = random;
    this.bitsPerSecond = bitsPerSecond;
    this.delay = delay;
  }

  public void setRate(double bitsPerSecond) {
    this.bitsPerSecond = bitsPerSecond;
  }

  /** Sets the longest wait in the queue. A packet that would wait longer is dropped. */
  public void setQueue(long nanos) {
    queue = nanos;
  }

  /** Loses this share of all packets, independently. */
  public void setLoss(double share) {
    loss = share;
  }

  /** Holds this share of all packets back, by up to a time. */
  public void setReordering(double share, long nanos) {
    reordering = share;
    reorderDelay = nanos;
  }

  public void setDuplication(double share) {
    duplication = share;
  }

  /** Drops multicast datagrams that are longer than this. */
  public void setMulticastMtu(int bytes) {
    multicastMtu = bytes;
  }

  public void setMulticastCut(boolean broken) {
    multicastMtu = broken ? 0 : Integer.MAX_VALUE;
  }

  /** Drops what exceeds a rate, without queueing it. */
  public void setPolicer(double bitsPerSecond) {
    policedBytesPerSecond = bitsPerSecond / 8;
  }

  /** Drops the next multicast datagrams. */
  public void dropMulticast(int count) {
    multicastToDrop = count;
  }

  /** Returns the UDP payload bytes that were offered to the link. */
  public long bytes() {
    return bytes;
  }

  /** Returns how many packets the queue or the policer refused. */
  public long overflows() {
    return overflows;
  }

  /** Returns how long a packet would now wait in the queue. */
  public long backlog() {
    return Math.max(0, freeAt - timeline.now());
  }

  long delay() {
    return delay;
  }

  boolean isCut() {
    return cut;
  }

  void setCut(boolean cut) {
    this.cut = cut;
  }

  /** Runs the action when the datagram reaches the far end: never, once or twice. */
  void carry(int length, boolean multicast, Runnable arrival) {
    bytes += length;
    if (multicast && multicastToDrop > 0) {
      multicastToDrop--;
      return;
    }
    if (cut || (multicast && length > multicastMtu)) {
      return;
    }
    if (backlog() > queue || !passesPolicer(length + FRAMING)) {
      overflows++;
      return;
    }
    freeAt = Math.max(freeAt, timeline.now()) + (long) ((length + FRAMING) * 8e9 / bitsPerSecond);
    if (happens(loss)) {
      return;
    }
    for (int copies = happens(duplication) ? 2 : 1; copies > 0; copies--) {
      long detour = happens(reordering) ? random.nextLong(reorderDelay + 1) : 0;
      timeline.at(freeAt + delay + detour, arrival);
    }
  }

  private boolean happens(double chance) {
    return chance > 0 && random.nextDouble() < chance;
  }

  private boolean passesPolicer(int length) {
    if (policedBytesPerSecond == 0) {
      return true;
    }
    double earned = (timeline.now() - tokensAt) * policedBytesPerSecond / Time.SECOND;
    tokens = Math.min(POLICER_BURST, tokens + earned);
    tokensAt = timeline.now();
    boolean passes = tokens >= length;
    tokens -= passes ? length : 0;
    return passes;
  }
}
