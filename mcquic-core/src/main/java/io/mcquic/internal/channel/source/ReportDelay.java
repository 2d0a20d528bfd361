package io.mcquic.internal.channel.source;

import io.mcquic.internal.channel.Time;

/**
 * The least time from sending a packet to a member's report of it, which bounds the round trip. The
 * connection's own estimate can be far above that: it may date from a handshake with a busy host.
 */
final class ReportDelay {
  private long least = Time.NEVER;
  private long markPacket = -1;
  private long markedAt;

  long least() {
    return least;
  }

  void restart() {
    least = Time.NEVER;
    markPacket = -1;
  }

  /** Takes the packet numbers below which the member has heard, and the source has sent. */
  void onReport(long heard, long sent, long now) {
    if (heard > markPacket) {
      least = markPacket < 0 ? least : Math.min(least, now - markedAt);
      markPacket = sent;
      markedAt = now;
    }
  }
}
