package io.mcquic.internal.channel.source.membership;

import io.mcquic.internal.channel.Blocks;
import io.mcquic.internal.channel.Cadence;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.UnicastAdvice;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.channel.source.rate.GroupRate;
import io.mcquic.internal.channel.source.window.SendWindow;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.StateFrame;
import java.util.ArrayList;
import java.util.List;

/**
 * Takes members that hold the group back off the multicast path, brings them back, or drops them.
 */
final class SlowMembers {
  private static final long HOLD_PATIENCE = Time.SECOND;

  /** For one that has stood still: long enough for a garbage collection or a busy disk. */
  private static final long PAUSE_PATIENCE = 5 * Time.SECOND;

  private static final long LINK_PATIENCE = 500 * Time.MILLI;

  /** A member that has caught up waits this long, doubled for each time it was detached. */
  private static final long FIRST_PROBATION = 2 * Time.SECOND;

  private final SourceSettings settings;
  private final SendWindow window;
  private final Roster roster;
  private final GroupRate rate;
  private final List<Runnable> dismissals = new ArrayList<>();

  SlowMembers(SourceSettings settings, SendWindow window, Roster roster, GroupRate rate) {
    this.settings = settings;
    this.window = window;
    this.roster = roster;
    this.rate = rate;
  }

  void review(long now) {
    boolean complete = !settings.info().isTimely();
    long interval = Cadence.reportInterval(settings.info(), roster.size());
    int followed = 0;
    int ahead = 0;
    double aheadPace = 0;
    for (MemberState member : roster.members()) {
      member.pace.sample(member.symbols, interval, now);
      followed += member.isFollowed() ? 1 : 0;
      if (member.isConnected() && member.replay == null && window.shareFrom(member.symbols) < 0.5) {
        ahead++;
        aheadPace += member.pace.best();
      }
    }
    for (MemberState member : roster.members()) {
      if (!member.isConnected() && now - member.disconnectedAt >= settings.resumeNanos()) {
        dismissals.add(
            () -> roster.dismiss(member, Cause.CONNECTION_LOST, "it did not reconnect in time"));
      } else if (complete
          && member.symbols < window.floor()
          && (member.replay == null || member.replay.isLive())) {
        dismissals.add(
            () ->
                roster.dismiss(
                    member,
                    Cause.TOO_SLOW,
                    "it fell behind by more than the sender's buffer: "
                        + UnicastAdvice.of(member.unicastCause)));
      } else if (member.detached) {
        reviewDetached(member, interval, now);
      } else if (!settings.followSlowest() && member.replay == null) {
        Pace pace = member.pace;
        boolean linkSlow =
            member.mode == MemberState.Mode.MULTICAST
                && rate.outruns(member.path)
                && !wasIdle(member, interval, now);
        // One that stands still holds back anybody; one that moves must be far below most.
        boolean farBelow =
            ahead > 0
                && (pace.recent() == 0
                    || (2 * ahead >= followed
                        && pace.recent() * GroupRate.FAR_BELOW < aheadPace / ahead));
        boolean holding = complete && farBelow && window.shareFrom(member.symbols) >= 0.75;
        pace.linkSlowSince = Pace.since(pace.linkSlowSince, linkSlow, now);
        pace.holdingSince = Pace.since(pace.holdingSince, holding, now);
        pace.paused = holding && (pace.paused || pace.recent() == 0);
        if (now - pace.linkSlowSince >= LINK_PATIENCE + interval) {
          detach(member, Cause.SLOW_LINK);
        } else if (now - pace.holdingSince
            >= (pace.paused ? PAUSE_PATIENCE : HOLD_PATIENCE) + interval) {
          boolean receives = member.mode == MemberState.Mode.MULTICAST && !linkSlow;
          detach(member, receives ? Cause.SLOW_CONSUMER : Cause.SLOW_LINK);
        }
      }
    }
    dismissals.forEach(Runnable::run);
    dismissals.clear();
  }

  /** An old estimate is no ground for detaching a member that has all there is. */
  private boolean wasIdle(MemberState member, long interval, long now) {
    return lag(member) == 0 || now - member.reportedAt > Time.SECOND + interval;
  }

  private long lag(MemberState member) {
    return window.head() - member.symbols;
  }

  private void detach(MemberState member, Cause cause) {
    member.detached = true;
    member.detachments++;
    member.pace.caughtUpSince = Time.NEVER;
    member.sendState(StateFrame.Action.DETACH, cause, 0);
    roster.announceUnicast(member, cause);
  }

  private void reviewDetached(MemberState member, long interval, long now) {
    long allowance =
        Cadence.PACKETS_PER_REPORT
            + (long) (member.pace.recent() * 2 * (interval + member.rttNanos()) / Time.SECOND);
    boolean caughtUp =
        member.isConnected()
            && lag(member) <= allowance
            && window.head() - member.feed.position() < Blocks.SIZE;
    member.pace.caughtUpSince = Pace.since(member.pace.caughtUpSince, caughtUp, now);
    if (now - member.pace.caughtUpSince >= FIRST_PROBATION << Math.min(6, member.detachments - 1)) {
      member.detached = false;
      member.pace.linkSlowSince = member.pace.holdingSince = Time.NEVER;
      member.sendState(StateFrame.Action.ATTACH, Cause.NONE, 0);
    }
  }
}
