package io.mcquic.internal.channel.source;

import io.mcquic.internal.channel.Cadence;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.channel.source.membership.Roster;
import io.mcquic.internal.wire.ChannelInfo;

/**
 * Decides when to send MC_STATUS. Soon after the last data it reveals losses at the tail; at a
 * steady pace it tells silence from a cut; at full size it proves the path to those who probe.
 */
final class Heartbeat {
  private static final long TAIL_DELAY = 500 * Time.MICRO;
  private static final long STEADY_GAP = 3 * TAIL_DELAY;
  private static final long IDLE_AFTER = 2 * Time.SECOND;
  private static final long MIN_PROBE_SPACING = 5 * Time.MILLI;
  private static final long PROBE_SPACING_PER_MEMBER = 300 * Time.MICRO;
  private static final long MAX_PROBE_SPACING = 400 * Time.MILLI;

  /** Members that keep asking for probes get about one part in this many of the rate. */
  private static final int PROBE_SHARE = 40;

  private static final long FALLBACK_PROBE_INTERVAL = 150 * Time.MILLI;

  /** The slower pace is announced this often before it is taken, in case of loss. */
  private static final int IDLE_NOTICES = 4;

  private final boolean timely;

  private final int activeMs;
  private final int idleMs;
  private long probeSpacing = MIN_PROBE_SPACING;
  private long lastActivity;
  private long lastData = Time.LONG_AGO;
  private long usualGap = 2 * STEADY_GAP;
  private long lastStatus = Time.LONG_AGO;
  private long lastProbe = Time.LONG_AGO;
  private long tailAt = Time.NEVER;
  private long tailDelay;
  private int idleNotices;
  private boolean probeRequested;
  private boolean crowded;

  Heartbeat(ChannelInfo info) {
    timely = info.isTimely();

    activeMs = Cadence.activeHeartbeatMs(info);
    idleMs = Cadence.idleHeartbeatMs(info);
  }

  /** Every member reads every probe, so a large group that is joining gets them less often. */
  void spaceProbes(double bytesPerSecond, int probeBytes, int members) {
    crowded = members * PROBE_SPACING_PER_MEMBER >= MAX_PROBE_SPACING;
    long spacing =
        Math.max(
            members * PROBE_SPACING_PER_MEMBER,
            (long) (Time.SECOND * PROBE_SHARE * probeBytes / bytesPerSecond));
    probeSpacing = Math.max(MIN_PROBE_SPACING, Math.min(MAX_PROBE_SPACING, spacing));
  }

  void onData(boolean moreWaits, long now) {
    wake(now);
    usualGap += (Math.min(now - lastData, 2 * STEADY_GAP) - usualGap) / 4;
    lastData = now;
    // In a steady flow the next data reveals a loss as soon, and costs no packet of its own.
    long quiet = usualGap < STEADY_GAP ? Math.max(TAIL_DELAY, 3 * usualGap) : TAIL_DELAY;
    tailDelay = moreWaits ? activeMs * Time.MILLI / 4 : quiet;
    tailAt = now + tailDelay;
  }

  /**
   * Returns whether the group is so large that joining must not quicken or double the heartbeat.
   */
  boolean isSparing() {
    return crowded;
  }

  void requestProbe(long now) {

    if (!isSparing()) {
      wake(now);
    }
    probeRequested = true;
  }

  /** Has a probe sent without keeping the channel from going idle. */
  void requestProbeInPassing() {
    probeRequested = true;
  }

  private void wake(long now) {
    lastActivity = now;
    idleNotices = 0;
  }

  long deadline(Roster roster) {
    long due =
        Math.min(
            tailAt, lastStatus + (idleNotices >= IDLE_NOTICES ? idleMs : activeMs) * Time.MILLI);
    if (probeRequested) {
      return Math.min(due, lastProbe + probeSpacing);
    }
    return roster.anyFellBack()
        ? Math.min(due, lastProbe + Math.max(probeSpacing, FALLBACK_PROBE_INTERVAL))
        : due;
  }

  /** Returns whether a full-size status should follow the one that is due. */
  boolean takeProbe(Roster roster, long now) {
    boolean probe =
        ((probeRequested || roster.count(MemberState.Mode.PROBING) > 0)
                && now >= lastProbe + probeSpacing)
            || (roster.anyFellBack()
                && now >= lastProbe + Math.max(probeSpacing, FALLBACK_PROBE_INTERVAL));
    if (probe) {
      lastProbe = now;
      probeRequested = false;
    }
    return probe;
  }

  /** Notes that a status is sent, and returns the heartbeat that it announces. */
  int onStatus(long now) {
    lastStatus = now;
    // A timely channel's heartbeat is quick enough to stand in for repeats of the tail status.
    tailDelay *= 4;
    tailAt =
        timely || tailAt == Time.NEVER || tailDelay >= activeMs * Time.MILLI
            ? Time.NEVER
            : now + tailDelay;
    if (now - lastActivity < IDLE_AFTER) {
      return activeMs;
    }
    idleNotices = Math.min(IDLE_NOTICES, idleNotices + 1);
    return idleMs;
  }
}
