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
import org.jspecify.annotations.Nullable;

/**
 * Keeps what a minority costs the others within one share of their time. Whoever holds data up
 * while most could take it runs up a {@link Debt}. The share is forgiven, in equal parts to all who
 * owe. As its debt grows, a peer loses its say in the rate, and then the window moves on without
 * it.
 */
final class SlowMembers {
  /** With repairs and probes for a minority, this stays under a fifth. */
  private static final double SHARE = 0.1;

  /** A path that carries less than this part of what others get is too slow for the group. */
  private static final double NEAR = 0.8;

  private static final long LINK_PATIENCE = 500 * Time.MILLI;

  /** A member that has caught up waits this long, doubled for each time its peer was detached. */
  private static final long FIRST_PROBATION = 2 * Time.SECOND;

  private final SourceSettings settings;
  private final SendWindow window;
  private final Roster roster;
  private final GroupRate rate;
  private final Majority majority;
  private final List<Runnable> dismissals = new ArrayList<>();
  private final List<Debt> owing = new ArrayList<>();
  private final List<MemberState> holders = new ArrayList<>();
  private long forgivenAt;
  private long mostIdleSince = Time.NEVER;

  SlowMembers(
      SourceSettings settings,
      SendWindow window,
      Roster roster,
      GroupRate rate,
      Majority majority) {
    this.settings = settings;
    this.window = window;
    this.roster = roster;
    this.rate = rate;
    this.majority = majority;
  }

  /** Charges the time since the last review, by the votes of that review. */
  void charge(
      Holds holds,
      @Nullable MemberState setsRate,
      @Nullable MemberState setsFlight,
      long interval,
      long now) {
    double forRate = holds.take(Holds.Kind.RATE, now);
    double forFlight = holds.take(Holds.Kind.FLIGHT, now);
    double forWindow = holds.take(Holds.Kind.WINDOW, now);
    if (settings.followSlowest()) {
      return;
    }
    forgive(now);
    if (setsRate != null && rate.undipped() < majority.capacity()) {
      setsRate.peer.debt.charge(forRate * (1 - rate.undipped() / majority.capacity()), false);
    }
    if (setsFlight != null && majority.halfKeepUp()) {
      setsFlight.peer.debt.charge(forFlight, false);
    }
    mostIdleSince = Pace.since(mostIdleSince, majority.mostAreIdle(), now);
    if (forWindow > 0 && majority.anyIsIdle()) {
      // In a large group, the last report comes well after the others through no fault of its
      // sender.
      chargeHolders(
          forWindow,
          now - mostIdleSince >= interval - Cadence.LEAST_REPORT_INTERVAL,
          interval,
          now);
    }
  }

  private void forgive(long now) {
    owing.clear();
    for (PeerState peer : roster.peers()) {
      if (peer.debt.isOwing()) {
        owing.add(peer.debt);
      }
    }
    if (roster.departed().isOwing()) {
      owing.add(roster.departed());
    }
    double seconds = SHARE * (double) (now - forgivenAt) / Time.SECOND;
    owing.forEach(debt -> debt.forgive(seconds / owing.size()));
    forgivenAt = now;
  }

  /** The source sees for itself that one stands still. That one is slow takes the word of most. */
  private void chargeHolders(double seconds, boolean mostWait, long interval, long now) {
    holders.clear();
    for (MemberState member : roster.members()) {
      if (member.isFollowed()
          && window.shareFrom(member.symbols) > 0.5
          && (mostWait || member.pace.standsStill(interval, now))) {
        holders.add(member);
      }
    }
    for (MemberState member : holders) {
      boolean still = member.pace.standsStill(interval, now);
      // Those that stand still together must not be waited for in turn.
      member.peer.debt.charge(still ? seconds : seconds / holders.size(), still);
      if (member.peer.debt.isExhausted(still)) {
        member.leftBehind = true;
        detach(
            member, member.listens() && !isOutrun(member) ? Cause.SLOW_CONSUMER : Cause.SLOW_LINK);
      }
    }
  }

  /** Drops, detaches and attaches members. */
  void review(long interval, long now) {
    boolean complete = !settings.info().isTimely();
    for (MemberState member : roster.members()) {
      boolean streamed =
          member.isConnected()
              && member.mode != MemberState.Mode.MULTICAST
              && member.replay == null;
      member.pace.sample(
          member.symbols, streamed ? member.feed.position() : member.symbols, interval, now);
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
      } else {
        reviewLink(member, interval, now);
      }
    }
    dismissals.forEach(Runnable::run);
    dismissals.clear();
  }

  private void reviewLink(MemberState member, long interval, long now) {
    // An old estimate is no ground for detaching a member that has all there is.
    boolean idle = lag(member) == 0 || now - member.reportedAt > Time.SECOND + interval;
    member.pace.linkSlowSince =
        Pace.since(member.pace.linkSlowSince, member.listens() && !idle && isOutrun(member), now);
    if (now - member.pace.linkSlowSince >= LINK_PATIENCE + interval) {
      member.leftBehind = majority.delivered(member) < NEAR * majority.deliveredToMost();
      detach(member, Cause.SLOW_LINK);
    }
  }

  /**
   * Returns whether the channel sends more than a member's own reports say that its path carries.
   */
  boolean isOutrun(MemberState member) {
    return !settings.followSlowest()
        && member.path.limit() < rate.undipped()
        && member.path.delivered() < NEAR * majority.deliveredToHalf();
  }

  private long lag(MemberState member) {
    return window.head() - member.symbols;
  }

  private void detach(MemberState member, Cause cause) {
    if (!member.detached) {
      member.detached = true;
      member.peer.detachments++;
      member.pace.caughtUpSince = Time.NEVER;
      member.sendState(StateFrame.Action.DETACH, cause, 0);
      roster.announceUnicast(member, cause);
    }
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
    if (now - member.pace.caughtUpSince
        >= FIRST_PROBATION << Math.min(6, member.peer.detachments - 1)) {
      member.detached = member.leftBehind = false;
      member.pace.linkSlowSince = Time.NEVER;
      member.sendState(StateFrame.Action.ATTACH, Cause.NONE, 0);
    }
  }
}
