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

/**
 * The limits that the members together put on the source. A pass over all of them finds these; its
 * frequency falls as the group grows, so the work per second is bounded.
 */
public final class GroupLimits {
  private static final long NONE = Long.MAX_VALUE / 2;
  private static final long GAP_PER_MEMBER = 20 * Time.MICRO;

  /** While a member lags, its timers are looked at this often. */
  private static final long TICK = 50 * Time.MILLI;

  /** Packets that may be unreported whatever the members' socket buffers hold. */
  private static final int MIN_FLIGHT = 2 * Cadence.PACKETS_PER_REPORT;

  /** By this factor the rate can grow from one report to the next, if the flight limits it. */
  private static final double HEADROOM = 1.5;

  private static final int MAX_BURST = 4 * PacketLayout.MAX_RUN;

  /** What a member of a timely channel leaves unreported although it keeps up. */
  private static final int USUAL_FLIGHT = Cadence.PACKETS_PER_REPORT + PacketLayout.MAX_RUN;

  /**
   * A host that lags for this long while most keep up is no longer waited for. Its socket then
   * overflows, and the loss shows what rate it can take.
   */
  private static final long BACKLOG_PATIENCE = Time.SECOND;

  private final SourceSettings settings;
  private final SendWindow window;
  private final Roster roster;
  private final GroupRate rate;
  private final PacketSizes sizes;
  private final SmallPath smallPath;
  private final SlowMembers slowMembers;
  private final List<PathEstimate> paths = new ArrayList<>();
  private long lastAt = Time.LONG_AGO;
  private boolean stale;
  private boolean watching;
  private boolean mostKeepUp;

  private long neededSymbols = NONE;
  private long followedSymbols = NONE;
  private long confirmedMessages = NONE;
  private long packetLimit = NONE;
  private long confirmedKey = NONE;
  private long leastBuffer;
  private long maxRtt;
  private double maxLoss;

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
    slowMembers = new SlowMembers(settings, window, roster, rate);
  }

  /** Returns the lowest symbol that any member needs. */
  public long neededSymbols() {
    return neededSymbols;
  }

  /** Returns the lowest symbol that the source may not send for want of room. */
  public long symbolLimit() {
    return followedSymbols == NONE ? NONE : window.reachFrom(followedSymbols);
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

  public double maxLoss() {
    return maxLoss;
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
    long gap = roster.size() * GAP_PER_MEMBER;
    return stale ? lastAt + gap : watching ? lastAt + Math.max(gap, TICK) : Time.NEVER;
  }

  public void updateIfDue(long sentPackets, long now) {
    if (now < deadline()) {
      return;
    }
    lastAt = now;
    stale = false;
    slowMembers.review(now);
    boolean timely = settings.info().isTimely();
    long interval = Cadence.reportInterval(settings.info(), roster.size());
    long anyLimit = NONE;
    long arriving = NONE;
    int keepingUp = 0;
    int reachesAll = Integer.MAX_VALUE;
    boolean mayGrow = true;
    neededSymbols = followedSymbols = confirmedMessages = packetLimit = confirmedKey = NONE;
    leastBuffer = Integer.MAX_VALUE;
    maxRtt = 0;
    maxLoss = 0;
    watching = false;
    paths.clear();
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
      maxRtt = Math.max(maxRtt, member.rttNanos());
      mayGrow &= member.features.has(Features.LARGER_PACKETS);
      if (member.mode == MemberState.Mode.MULTICAST && !member.detached) {
        paths.add(member.path);
        reachesAll = Math.min(reachesAll, member.largestPacket);
        leastBuffer = Math.min(leastBuffer, member.bufferPackets);
        maxLoss = Math.max(maxLoss, member.path.loss());
        long limit = flightLimit(member, interval);
        anyLimit = Math.min(anyLimit, limit);
        long unreported = sentPackets - member.nextPacket;
        long allowed = limit - member.nextPacket;
        keepingUp += unreported <= Math.max(sizes.scale(USUAL_FLIGHT), allowed / 4) ? 1 : 0;
        boolean backlogged = unreported > allowed / 2 && mostKeepUp;
        member.pace.backloggedSince = Pace.since(member.pace.backloggedSince, backlogged, now);
        boolean reports = now - member.reportedAt < 300 * Time.MILLI + 2 * interval;
        if (reports && now - member.pace.backloggedSince < BACKLOG_PATIENCE) {
          packetLimit = Math.min(packetLimit, limit);
        }
      }
    }
    mostKeepUp = 2 * keepingUp >= paths.size();
    // With nobody to follow, the source would outrun a member whose replay is about to end.
    followedSymbols = followedSymbols == NONE ? arriving : followedSymbols;
    if (!timely && (packetLimit == NONE || settings.followSlowest())) {
      packetLimit = anyLimit;
    }
    if (timely && !settings.followSlowest()) {
      followedSymbols = NONE;
    }
    rate.update(paths, maxRtt, now);
    sizes.update(paths.isEmpty() ? 0 : reachesAll, mayGrow, rate.bytesPerSecond(), now);
    window.setPacketSize(sizes.current());
    smallPath.review(roster.members(), now);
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
