package io.mcquic.internal.channel.source.rate;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.wire.Fragments;

/**
 * The sizes of a channel's datagrams and packets.
 *
 * <p>Datagrams have the announced size, what Ethernet carries, or what the interface does: the
 * largest of these that has reached every listener. Most of a host's work is for each packet. So in
 * bulk, while next to nothing is lost, a packet spans several datagrams.
 */
public final class PacketSizes {
  /** Below this many bytes a second, packets beyond Ethernet's would only make bursts coarse. */
  private static final double LARGE_RATE = 6e6;

  /** Only from this rate on is a larger MTU worth a copy to the one member that lacks it. */
  private static final double JUMBO_RATE = 25e6;

  /** A channel sends in bulk for this long after its queue was full. */
  private static final long BULK_MEMORY = Time.SECOND;

  // The loss of packets at which they start to span datagrams, and at which they cease to.
  private static final double CLEAN = 0.0005;
  private static final double LOSSY = 0.01;

  private static final long GROWTH_PAUSE = 100 * Time.MILLI;
  private static final long FIRST_PROBE_GAP = 25 * Time.MILLI;
  private static final long LONGEST_PROBE_GAP = 30 * Time.SECOND;

  private final int base;
  private final int ethernet;
  private final int max;
  private int current;
  private int largestUsed;
  private int reached;
  private long fullAt = Time.LONG_AGO;
  private long shrunkAt = Time.LONG_AGO;
  private long probeGap = FIRST_PROBE_GAP;
  private long probedAt = Time.LONG_AGO;
  private boolean searching;

  public PacketSizes(SourceSettings settings) {
    base = current = largestUsed = reached = settings.info().packetSize();
    max = settings.maxDatagramSize();
    ethernet = settings.ethernetSize();
  }

  public int current() {
    return current;
  }

  public int max() {
    return max;
  }

  /** Returns the size of datagram that reaches every listener. */
  public int longestDatagram() {
    return reached;
  }

  public int largestUsed() {
    return largestUsed;
  }

  public boolean isFull(int length) {
    return length == current || length == base || length == ethernet || length == max;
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

  /** Notes that data is offered faster than it leaves. */
  public void onQueueFull(long now) {
    fullAt = now;
  }

  /**
   * Takes the longest datagram that has reached every listener, and the highest loss among them.
   *
   * @param mayGrow whether every member knows of larger packets
   */
  public void update(
      int reachesAll, boolean mayGrow, double bytesPerSecond, double loss, long now) {
    searching = mayGrow;
    reached = mayGrow ? within(reachesAll) : base;
    boolean large = current > ethernet;
    int wanted = Math.min(reached, ethernet);
    if (mayGrow
        && max > base
        && reachesAll > 0
        && now - fullAt < BULK_MEMORY
        && bytesPerSecond >= (large ? LARGE_RATE / 2 : LARGE_RATE)) {
      wanted =
          reached > ethernet || loss >= (large ? LOSSY : CLEAN)
              ? reached
              : Fragments.longestPacket(reached);
    }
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
