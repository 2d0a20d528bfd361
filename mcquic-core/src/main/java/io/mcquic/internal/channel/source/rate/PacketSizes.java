package io.mcquic.internal.channel.source.rate;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.wire.PacketLayout;
import java.net.Inet4Address;

/**
 * The size of a channel's packets: the announced one, what Ethernet carries, or what the interface
 * does. It is the largest of these that has reached every listener.
 */
public final class PacketSizes {
  /** Below this many bytes a second, packets beyond Ethernet's would only make bursts coarse. */
  private static final double JUMBO_RATE = 25e6;

  private static final long GROWTH_PAUSE = 100 * Time.MILLI;
  private static final long FIRST_PROBE_GAP = 25 * Time.MILLI;
  private static final long LONGEST_PROBE_GAP = 30 * Time.SECOND;

  private final int base;
  private final int ethernet;
  private final int max;
  private int current;
  private int largestUsed;
  private int reached;
  private long shrunkAt = Time.LONG_AGO;
  private long probeGap = FIRST_PROBE_GAP;
  private long probedAt = Time.LONG_AGO;
  private boolean searching;

  public PacketSizes(SourceSettings settings) {
    base = current = largestUsed = reached = settings.info().packetSize();
    max = settings.maxPacketSize();
    ethernet =
        Math.max(
            base,
            Math.min(
                max,
                PacketLayout.payloadOf(1500, settings.info().source() instanceof Inet4Address)));
  }

  public int current() {
    return current;
  }

  public int max() {
    return max;
  }

  public int largestUsed() {
    return largestUsed;
  }

  public boolean isFull(int length) {
    return length == base || length == ethernet || length == max;
  }

  /** Returns the largest size that is no longer than a packet which has arrived. */
  public int within(long length) {
    return length >= max ? max : length >= ethernet ? ethernet : base;
  }

  /** Returns the size that is next below another, or 0. */
  public int below(int size) {
    return size > base ? within(size - 1L) : 0;
  }

  /** Returns the size from which probes go downwards. */
  public int largestProbe() {
    return searching ? max : base;
  }

  /** Returns the bytes of one probe of each size. */
  public int probeBytes() {
    int bytes = 0;
    for (int size = largestProbe(); size > 0; size = below(size)) {
      bytes += size;
    }
    return bytes;
  }

  /** Returns how many packets of the current size take the room of so many of the announced one. */
  public long scale(long packets) {
    return packets * base / current;
  }

  /**
   * Takes the longest packet that has reached every listener.
   *
   * @param mayGrow whether every member knows of larger packets
   */
  public void update(int reachesAll, boolean mayGrow, double bytesPerSecond, long now) {
    searching = mayGrow;
    reached = mayGrow ? within(reachesAll) : base;
    boolean fast = bytesPerSecond >= (current > ethernet ? JUMBO_RATE / 3 : JUMBO_RATE);
    int wanted = fast ? reached : Math.min(reached, ethernet);
    if (wanted < current) {
      shrunkAt = now;
      current = wanted;
    } else if (now - shrunkAt >= GROWTH_PAUSE) {
      current = wanted;
      largestUsed = Math.max(largestUsed, current);
    }
  }

  public boolean suitsJumbo(double bytesPerSecond) {
    return max > ethernet && bytesPerSecond >= JUMBO_RATE;
  }

  /** A new listener may have missed a probe by chance. */
  public void onNewListener() {
    probeGap = FIRST_PROBE_GAP;
  }

  /** Returns whether to probe again, for the listeners that a larger size has not reached. */
  public boolean takeProbe(long now) {
    boolean due = searching && reached < max && now - probedAt >= probeGap;
    if (due) {
      probedAt = now;
      probeGap = Math.min(LONGEST_PROBE_GAP, 2 * probeGap);
    }
    return due;
  }
}
