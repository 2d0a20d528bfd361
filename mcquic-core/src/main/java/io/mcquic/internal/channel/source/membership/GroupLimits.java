package io.mcquic.internal.channel.source.membership;

import io.mcquic.internal.channel.Cadence;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.channel.source.copies.SmallPath;
import io.mcquic.internal.channel.source.rate.GroupRate;
import io.mcquic.internal.channel.source.rate.PacketSizes;
import io.mcquic.internal.channel.source.rate.PathEstimate;
import io.mcquic.internal.channel.source.window.SendWindow;
import io.mcquic.internal.wire.Features;
import io.mcquic.internal.wire.PacketLayout;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The limits that the members together put on the source. A pass over all of them finds these; its
 * frequency falls as the group grows, so the work per second is bounded.
 */
public final class GroupLimits {
  static final long NONE = Long.MAX_VALUE / 2;
  private static final long GAP_PER_MEMBER = 20 * Time.MICRO;

  /** A pass over more members than the processor's cache holds costs this many times as much. */
  private static final int UNCACHED_COST = 5;

  private static final int CACHED_MEMBERS = 1000;

  /** While a member lags, its timers are looked at this often. */
  private static final long TICK = 50 * Time.MILLI;

  /** Packets that may be unreported whatever the members' socket buffers hold. */
  private static final int MIN_FLIGHT = 2 * Cadence.PACKETS_PER_REPORT;

  /** By this factor the rate can grow from one report to the next, if the flight limits it. */
  private static final double HEADROOM = 1.5;

  private static final int MAX_BURST = 4 * PacketLayout.MAX_RUN;

  /** A member can make its round trip as long as it likes. */
  private static final long LONGEST_RTT = 250 * Time.MILLI;

  private final SourceSettings settings;
  private final SendWindow window;
  private final Roster roster;
  private final GroupRate rate;
  private final PacketSizes sizes;
  private final SmallPath smallPath;
  private final SlowMembers slowMembers;
  private final Majority majority;
  private final Holds holds = new Holds();
  private final List<PathEstimate> paths = new ArrayList<>();
  private long lastAt = Time.LONG_AGO;
  private boolean stale;
  private boolean watching;
  private boolean shortQueue;

  /**
   * Whether the window is closed until the slowest has freed half of it. That costs it no time, and
   * shows by their idleness how much faster the others are.
   */
  private boolean refilling;

  private @Nullable MemberState setsRate;
  private @Nullable MemberState setsFlight;
  private @Nullable MemberState lossiest;

  private long neededSymbols = NONE;
  private long followedSymbols = NONE;
  private long confirmedMessages = NONE;
  private long packetLimit = NONE;
  private long confirmedKey = NONE;
  private long leastBuffer;
  private long maxRtt;

  public GroupLimits(
      SourceSettings settings,
      SendWindow window,
      Roster roster,
      GroupRate rate,
      PacketSizes sizes,
      SmallPath smallPath) {
    this.smallPath = smallPath;
    this.sizes = sizes;
    this.settings = settings;
    this.window = window;
    this.roster = roster;
    this.rate = rate;
    majority = new Majority(window, sizes);
    slowMembers = new SlowMembers(settings, window, roster, rate, majority);
  }

  /** Returns the lowest symbol that any member needs. */
  public long neededSymbols() {
    return neededSymbols;
  }

  /** Returns the lowest symbol that the source may not send for want of room. */
  public long symbolLimit() {
    return followedSymbols == NONE
        ? NONE
        : refilling ? window.head() : window.reachFrom(followedSymbols);
  }

  /** Returns the packet number at which to wait for reports, lest a socket buffer overflow. */
  public long packetLimit() {
    return packetLimit;
  }

  /** Returns the longest burst: one run, or more if that is a small part of every socket buffer. */
  public int burstLimit() {
    return (int) sizes.scale(Math.max(PacketLayout.MAX_RUN, Math.min(MAX_BURST, leastBuffer / 4)));
  }

  public long confirmedMessages() {
    return confirmedMessages;
  }

  public long confirmedKey() {
    return confirmedKey;
  }

  public long maxRtt() {
    return maxRtt;
  }

  /** Returns the listener with the highest loss, of those that have a share of repairs left. */
  public @Nullable MemberState lossiest() {
    return lossiest;
  }

  /** Returns whether a queue on the way to the listener that sets the rate has dropped packets. */
  public boolean hasShortQueue() {
    return shortQueue;
  }

  public double usualLoss() {
    return majority.loss();
  }

  public boolean isOutrun(MemberState member) {
    return slowMembers.isOutrun(member);
  }

  public Holds holds() {
    return holds;
  }

  public void invalidate() {
    stale = true;
  }

  /** Takes in a new member at once, since the window must not move past it. */
  public void include(MemberState member) {
    neededSymbols = Math.min(neededSymbols, member.symbols);
    followedSymbols = Math.min(followedSymbols, member.isFollowed() ? member.symbols : NONE);
    confirmedMessages = Math.min(confirmedMessages, member.messages);
    invalidate();
  }

  /** Notes that nobody has confirmed the newest key yet. */
  public void awaitKey() {
    confirmedKey = -1;
    invalidate();
  }

  /** Keeps an eye on the members, now that they have something new to confirm. */
  public void watch() {
    watching = roster.size() > 0;
  }

  public long deadline() {
    int members = roster.size();
    long gap =
        (members + (UNCACHED_COST - 1L) * Math.max(0, members - CACHED_MEMBERS)) * GAP_PER_MEMBER;
    return stale ? lastAt + gap : watching ? lastAt + Math.max(gap, TICK) : Time.NEVER;
  }

  public void updateIfDue(long sentPackets, long now) {
    if (now < deadline()) {
      return;
    }
    lastAt = now;
    stale = false;
    long interval = Cadence.reportInterval(settings.info(), roster.peerCount());
    slowMembers.charge(holds, setsRate, setsFlight, interval, now);
    slowMembers.review(interval, now);
    reviewProgress(now);
    for (MemberState member : roster.members()) {
      member.flightLimit = member.listens() ? flightLimit(member, interval) : NONE;
    }
    majority.count(roster.peers(), sentPackets, now);
    refilling =
        (refilling || holds.current() == Holds.Kind.WINDOW)
            && !settings.followSlowest()
            && majority.mostAreAhead()
            && followedSymbols != NONE
            && window.shareFrom(followedSymbols) > 0.5;
    reviewListeners(interval, now);
    window.setPacketSize(sizes.current());
    smallPath.review(roster.members(), now);
  }

  private void reviewProgress(long now) {
    boolean timely = settings.info().isTimely();
    long arriving = NONE;
    neededSymbols = followedSymbols = confirmedMessages = confirmedKey = NONE;
    maxRtt = 0;
    watching = false;
    for (MemberState member : roster.members()) {
      neededSymbols = Math.min(neededSymbols, member.symbols);
      watching |= !member.isConnected() || member.detached || member.symbols < window.head();
      if (member.isFollowed() && (member.isConnected() || !timely)) {
        followedSymbols = Math.min(followedSymbols, member.symbols);
      } else if (member.replay != null && member.replay.isLive()) {
        arriving = Math.min(arriving, member.symbols);
      }
      if (member.isConnected() || !timely) {
        confirmedMessages = Math.min(confirmedMessages, member.messages);
      }
      if (member.keyed && member.hasJoined()) {
        confirmedKey = Math.min(confirmedKey, member.keyNumber);
      }
      maxRtt = Math.max(maxRtt, Math.min(LONGEST_RTT, member.rttNanos()));
      member.peer.repairShare.earn(window.head(), now);
    }
    // With nobody to follow, the source would outrun a member whose replay is about to end.
    followedSymbols = followedSymbols == NONE ? arriving : followedSymbols;
    if (timely && !settings.followSlowest()) {
      followedSymbols = NONE;
    }
  }

  /** Finds the rate, the flight and the packet size. */
  private void reviewListeners(long interval, long now) {
    boolean timely = settings.info().isTimely();
    int reachesAll = Integer.MAX_VALUE;
    boolean mayGrow = true;
    double loss = 0;
    double lowest = Double.MAX_VALUE;
    packetLimit = timely ? NONE : majority.flightLimit();
    leastBuffer = Integer.MAX_VALUE;
    setsRate = setsFlight = lossiest = null;
    paths.clear();
    for (MemberState member : roster.members()) {
      mayGrow &= member.features.has(Features.LARGER_PACKETS);
      if (!member.listens()) {
        continue;
      }
      paths.add(member.path);
      reachesAll = Math.min(reachesAll, member.way.isLeftOut() ? reachesAll : member.largestPacket);
      loss = Math.max(loss, member.path.loss());
      leastBuffer = Math.min(leastBuffer, member.bufferPackets);
      if (member.peer.repairShare.hasSome()
          && (lossiest == null || member.path.loss() > lossiest.path.loss())) {
        lossiest = member;
      }
      double silence = member.peer.debt.silence();
      double limit = Math.max(member.path.limit(), silence * majority.capacity());
      if (limit < lowest) {
        lowest = limit;
        setsRate = member;
      }
      boolean reports =
          now - member.reportedAt < 300 * Time.MILLI + 2 * interval
              || (settings.followSlowest() && !timely);
      if (reports && silence < 1 && member.flightLimit < packetLimit) {
        packetLimit = member.flightLimit;
        setsFlight = member;
      }
    }
    shortQueue = setsRate != null && setsRate.path.overflows(now);
    rate.update(paths, paths.isEmpty() ? majority.capacity() : lowest, now);
    if (!window.hasRoom()) {
      sizes.onQueueFull(now);
    }
    sizes.update(paths.isEmpty() ? 0 : reachesAll, mayGrow, rate.undipped(), loss, now);
  }

  /**
   * With one more burst, this cannot overflow the socket. More is in flight only if the rate needs
   * it.
   */
  private long flightLimit(MemberState member, long reportInterval) {
    long nanos = Math.min(member.rttNanos(), member.leastReportDelay) + reportInterval;
    double bytesPerSecond =
        Math.min(
            rate.bytesPerSecond(),
            Math.max(Cadence.INITIAL_RATE, HEADROOM * member.path.delivered()));
    long onTheWay = (long) (bytesPerSecond * nanos / Time.SECOND / settings.info().packetSize());
    return member.nextPacket
        + sizes.scale(
            Math.max(
                Math.max(MIN_FLIGHT, member.bufferPackets * 3 / 4),
                onTheWay + Cadence.PACKETS_PER_REPORT));
  }
}
