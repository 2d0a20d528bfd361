package io.mcquic.internal.channel;

import io.mcquic.internal.wire.ChannelInfo;

/** Intervals that the source and its receivers must agree on. */
public final class Cadence {
  /** A timely channel's receivers report after this many packets, if nothing else is due. */
  public static final int PACKETS_PER_REPORT = 512;

  /** What one flow may keep in a bottleneck's queue before that counts as congestion. */
  public static final int QUEUE_TARGET_BYTES = 32_000;

  /** The bytes per second at which a channel starts. */
  public static final int INITIAL_RATE = 4_000_000;

  /** Whoever gets copies from the source sends a report this often, to show that it is there. */
  public static final long COPY_RENEWAL = 200 * Time.MILLI;

  public static final long LEAST_REPORT_INTERVAL = 10 * Time.MILLI;

  private static final int LARGE_GROUP = 256;

  private Cadence() {}

  /**
   * Returns the least time between a member's reports, which keeps all under 1,000 a second. A
   * large timely channel frees its window without them, and takes a third as many.
   */
  public static long reportInterval(ChannelInfo info, int members) {
    return Math.max(
        LEAST_REPORT_INTERVAL,
        (info.isTimely() && members > LARGE_GROUP ? 3 * members : members) * Time.MILLI);
  }

  /**
   * Returns the heartbeat of a channel in use. A receiver asks for unicast after three and a half
   * of them, which on a timely channel is a quarter of the expiration timer.
   */
  public static int activeHeartbeatMs(ChannelInfo info) {
    return info.isTimely() ? Math.max(10, Math.min(100, info.expirationMs() / 14)) : 100;
  }

  /** Returns the heartbeat of an idle channel: a cut is still noticed before a message expires. */
  public static int idleHeartbeatMs(ChannelInfo info) {
    return info.isTimely() ? Math.max(10, Math.min(500, info.expirationMs() / 5)) : 500;
  }
}
