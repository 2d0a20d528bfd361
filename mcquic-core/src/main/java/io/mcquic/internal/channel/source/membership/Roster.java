package io.mcquic.internal.channel.source.membership;

import io.mcquic.internal.channel.ControlPath;
import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.UnicastAdvice;
import io.mcquic.internal.channel.source.SourceCounters;
import io.mcquic.internal.channel.source.SourceOutput;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.channel.source.copies.Ways;
import io.mcquic.internal.channel.source.window.SendWindow;
import io.mcquic.internal.wire.AnnounceFrame;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.CloseFrame;
import io.mcquic.internal.wire.Features;
import io.mcquic.internal.wire.StateFrame;
import io.mcquic.internal.wire.SubscribeFrame;
import java.util.Collection;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The members of a channel, in the order of their joining, and how each comes, moves and goes. */
public final class Roster {
  /** Members that start on unicast together are let in at this spacing, after the first few. */
  private static final long FEED_SPACING = Time.MILLI;

  private static final int FEED_BURST = 16;

  private static final long FIRST_PATH_PATIENCE = Time.SECOND;

  private final SourceSettings settings;
  private final SendWindow window;
  private final SourceOutput output;
  private final SourceCounters counters;
  private final Ways ways;
  private final Map<Long, MemberState> members = new LinkedHashMap<>();
  private final Set<MemberState> streaming = new LinkedHashSet<>();
  private final Set<MemberState> awaitingFeed = new LinkedHashSet<>();
  private final Map<MemberState.Mode, Integer> counts = new EnumMap<>(MemberState.Mode.class);
  private final DroppedMembers dropped = new DroppedMembers();
  private final Map<PeerBudget, PeerState> peers = new LinkedHashMap<>();

  /**
   * What those who left still owe. Newcomers start with it, or leaving and joining would clear a
   * debt.
   */
  private final Debt departed = new Debt();

  private long firstPathBy = Time.LONG_AGO;
  private long departures;
  private long nextId = 1;
  private long nextFeedAt = Time.LONG_AGO;

  public Roster(
      SourceSettings settings,
      SendWindow window,
      SourceOutput output,
      SourceCounters counters,
      Ways ways) {
    this.ways = ways;
    this.settings = settings;
    this.window = window;
    this.output = output;
    this.counters = counters;
  }

  public int size() {
    return members.size();
  }

  public int peerCount() {
    return peers.size();
  }

  Collection<PeerState> peers() {
    return peers.values();
  }

  Debt departed() {
    return departed;
  }

  /** Returns how many memberships have ended. */
  public long departures() {
    return departures;
  }

  public boolean has(PeerBudget peer) {
    return peers.containsKey(peer);
  }

  public List<MemberState> membersOf(PeerBudget peer) {
    PeerState state = peers.get(peer);
    return state == null ? List.of() : List.copyOf(state.memberships);
  }

  public Collection<MemberState> members() {
    return members.values();
  }

  public int count(MemberState.Mode mode) {
    return counts.getOrDefault(mode, 0);
  }

  /** Returns whether symbols sent to the group may reach anybody. */
  public boolean anyListens() {
    return count(MemberState.Mode.MULTICAST) + count(MemberState.Mode.PROBING) > 0;
  }

  public boolean anyJoined() {
    return anyListens() || count(MemberState.Mode.FALLBACK) > 0;
  }

  public boolean anyFellBack() {
    return ways.anyFellBack();
  }

  /** Returns the member that a subscription resumes, if it holds that member's ticket. */
  public @Nullable MemberState resumedBy(SubscribeFrame request) {
    MemberState member = members.get(request.clientId());
    return member != null && member.ticket.equals(request.ticket()) ? member : null;
  }

  /** Returns whether a subscription comes from a member that has been removed. */
  public boolean wasRemoved(SubscribeFrame request) {
    MemberState member = dropped.find(request);
    return member != null && member.departure() == Cause.REMOVED;
  }

  /** Returns the lowest symbol from which a member that was cut off could still go on. */
  public long neededByDropped(long now) {
    return dropped.neededSymbols(window.floor(), now);
  }

  public MemberState admit(
      SubscribeFrame request,
      ControlPath control,
      PeerBudget budget,
      Placement placement,
      long now) {
    MemberState member = resumedBy(request);
    EventKind what = member == null ? EventKind.JOINED : EventKind.RECONNECTED;
    if (member != null) {
      unplug(member);
    } else {
      member = dropped.find(request);
    }
    boolean needsPlace = member == null || placement.hasLostItsPlace(member, request);
    PeerState peer =
        what == EventKind.JOINED
            ? peers.computeIfAbsent(
                budget, key -> new PeerState(key, departed.inherit(), window.head(), now))
            : Objects.requireNonNull(member).peer;
    // To the first release, its old ticket would mean that nothing is lost.
    if (member == null
        || (needsPlace
            && what == EventKind.JOINED
            && !request.features().has(Features.POSITIONS))) {
      member = new MemberState(nextId++, peer, settings, window, now);
    }
    if (what == EventKind.JOINED) {
      dropped.remove(member);
      member.depart(Cause.NONE);
      members.put(member.id(), member);
      member.peer = peer;
      peer.memberships.add(member);
      counts.merge(member.mode, 1, Integer::sum);
    }
    member.control = control;
    member.features = request.features().known();
    if (needsPlace) {
      placement.place(member, request);
    }
    if (what == EventKind.JOINED && members.size() == 1 && member.replay == null) {
      firstPathBy = now + FIRST_PATH_PATIENCE;
    }
    member.send(
        new AnnounceFrame(
            settings.info(),
            member.id(),
            member.ticket,
            member.firstSymbol,
            member.firstMessage,
            member.features,
            settings.maxPacketSize(),
            placement.placeOf(member)));
    if (member.detached) {
      member.sendState(StateFrame.Action.DETACH, member.unicastCause, 0);
    }
    output.onEvent(what, member, Cause.NONE, "");
    return member;
  }

  public void disconnect(MemberState member, String detail, long now) {
    unplug(member);
    member.disconnectedAt = now;
    output.onEvent(EventKind.DISCONNECTED, member, Cause.CONNECTION_LOST, detail);
  }

  private void unplug(MemberState member) {
    ways.onUnplugged(member);
    setMode(member, MemberState.Mode.ABSENT);
    member.control = null;
    member.feed.reset();
    if (member.replay != null) {
      member.replay.close();
    }
    member.heardSequence = -1;
    member.keyed = false;
    member.keyNumber = -1;
    member.expiryTold = 0;
  }

  /** Ends a membership for a reason of the source's, and tells the member. */
  public void dismiss(MemberState member, Cause cause, String detail) {
    member.send(new CloseFrame(cause, window.messagesBegunBefore(window.tail()), detail));
    boolean orderly =
        cause == Cause.FINISHED || cause == Cause.SENDER_CLOSED || cause == Cause.UNSUBSCRIBED;
    counters.droppedMembers += orderly ? 0 : 1;
    remove(member, cause, detail);
    if (!orderly) {
      dropped.add(member);
    }
  }

  public void remove(MemberState member, Cause cause, String detail) {
    unplug(member);
    counts.merge(member.mode, -1, Integer::sum);
    members.remove(member.id());
    departures++;
    member.peer.memberships.remove(member);
    if (member.peer.memberships.isEmpty()) {
      peers.remove(member.peer.budget);
      departed.assume(member.peer.debt);
    }
    member.depart(cause);
    output.onEvent(EventKind.LEFT, member, cause, detail);
  }

  public void moveToMulticast(MemberState member) {
    setMode(member, MemberState.Mode.MULTICAST);
    member.feed.stop();
    if (member.catchUpEnd == Long.MAX_VALUE) {
      member.catchUpEnd = window.head();
    }
    if (member.way.isByCopies()) {
      return;
    }
    if (!member.detached) {
      member.unicastCause = Cause.NONE;
    }
    if (!member.announcedMulticast) {
      member.announcedMulticast = true;
      output.onEvent(EventKind.MOVED_TO_MULTICAST, member, Cause.NONE, "");
    }
  }

  public void moveToUnicast(
      MemberState member, MemberState.Mode mode, Cause cause, long from, long now) {
    boolean wasStreaming = streaming.contains(member) || awaitingFeed.contains(member);
    setMode(member, mode);
    member.feed.start(from, cause == Cause.FORGERY);
    if (!wasStreaming) {
      nextFeedAt = Math.max(nextFeedAt, now - FEED_BURST * FEED_SPACING) + FEED_SPACING;
      member.feedAt = nextFeedAt;
      awaitingFeed.add(member);
    }
    member.requestPull();
  }

  public void announceUnicast(MemberState member, Cause cause) {
    if (member.announcedMulticast || member.unicastCause != cause) {
      member.announcedMulticast = false;
      member.unicastCause = cause;
      output.onEvent(EventKind.MOVED_TO_UNICAST, member, cause, UnicastAdvice.of(cause));
    }
  }

  private void setMode(MemberState member, MemberState.Mode mode) {
    counts.merge(member.mode, -1, Integer::sum);
    counts.merge(mode, 1, Integer::sum);
    member.mode = mode;
    if (mode == MemberState.Mode.ABSENT || mode == MemberState.Mode.MULTICAST) {
      streaming.remove(member);
      awaitingFeed.remove(member);
    }
  }

  public boolean mayPull(MemberState member) {
    return member.mode == MemberState.Mode.MULTICAST || streaming.contains(member);
  }

  /** Starts the unicast streams whose turn has come, and returns the time of the next. */
  public long startFeeds(long now) {
    while (!awaitingFeed.isEmpty()) {
      MemberState member = awaitingFeed.iterator().next();
      if (member.feedAt > now) {
        return member.feedAt;
      }
      awaitingFeed.remove(member);
      streaming.add(member);
      member.requestPull();
    }
    return Time.NEVER;
  }

  /**
   * Returns until when data should wait for the first members to find their path. Whatever went on
   * without them would have to follow by unicast, beside the new data.
   */
  public long firstPathBy() {
    if (members.isEmpty() || !streaming.stream().allMatch(member -> member.way.awaitsOffer())) {
      firstPathBy = Time.LONG_AGO;
    }
    return firstPathBy;
  }

  /** Tells the connections of those served by unicast that there is something new. */
  public void wakeFeeds() {
    if (!streaming.isEmpty()) {
      streaming.forEach(MemberState::requestPull);
    }
  }

  /** Returns how far the fastest unicast stream has come, or the head if there is none. */
  public long fastestFeed() {
    long position = streaming.isEmpty() ? window.head() : 0;
    for (MemberState member : streaming) {
      position = Math.max(position, member.feed.position());
    }
    return position;
  }
}
