package io.mcquic.internal.channel.source.rate;

import io.mcquic.internal.channel.Time;

/** When the latest bursts left, to tell how long a member's report of a packet has taken. */
public final class SendTimes {
  private static final int BURSTS = 64;

  private final long[] firstPackets = new long[BURSTS];
  private final long[] times = new long[BURSTS];
  private long count;

  public void onBurst(long firstPacket, long now) {
    firstPackets[(int) (count % BURSTS)] = firstPacket;
    times[(int) (count++ % BURSTS)] = now;
  }

  /** Returns at least the time since a packet left, or "never" if it is too old to tell. */
  public long since(long packet, long now) {
    for (long i = count - 1; i >= Math.max(0, count - BURSTS); i--) {
      if (firstPackets[(int) (i % BURSTS)] <= packet) {
        return now - times[(int) (i % BURSTS)];
      }
    }
    return Time.NEVER;
  }
}
