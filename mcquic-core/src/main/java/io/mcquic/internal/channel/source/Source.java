package io.mcquic.internal.channel.source;

import io.mcquic.internal.channel.ControlPath;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.copies.Forwarders;
import io.mcquic.internal.channel.source.copies.SmallPath;
import io.mcquic.internal.channel.source.copies.Ways;
import io.mcquic.internal.channel.source.membership.GroupLimits;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.channel.source.membership.PeerBudget;
import io.mcquic.internal.channel.source.membership.Placement;
import io.mcquic.internal.channel.source.membership.Roster;
import io.mcquic.internal.channel.source.packet.GroupKeys;
import io.mcquic.internal.channel.source.rate.GroupRate;
import io.mcquic.internal.channel.source.rate.OwnDelay;
import io.mcquic.internal.channel.source.rate.PacketSizes;
import io.mcquic.internal.channel.source.replay.Archive;
import io.mcquic.internal.channel.source.replay.KeptMessages;
import io.mcquic.internal.channel.source.window.Expiry;
import io.mcquic.internal.channel.source.window.SendWindow;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.DataFrame;
import io.mcquic.internal.wire.EndFrame;
import io.mcquic.internal.wire.ExpireFrame;
import io.mcquic.internal.wire.Features;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.ReplayFrame;
import io.mcquic.internal.wire.StateFrame;
import io.mcquic.internal.wire.SubscribeFrame;
import io.mcquic.internal.wire.WireException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The sending state machine of one channel.
 *
 * <p>After any other call, the caller runs {@link #poll} before it waits, and again at the deadline
 * that it returns.
 */
public final class Source {
  private final SourceSettings settings;
  private final ChannelInfo info;

  private final OwnDelay ownDelay = new OwnDelay();
  private final SourceCounters counters = new SourceCounters();
  private final SendWindow window;
  private final Roster roster;
  private final Forwarders forwarders;
  private final Ways ways;
  private final GroupRate rate;
  private final GroupLimits limits;
  private final PacketSizes sizes;
  private final GroupKeys keys;
  private final Expiry expiry;
  private final MulticastSender sender;
  private final @Nullable KeptMessages kept;
  private final Placement placement;

  private long reportsWanted;
  private final KeyRotation rotation;
  private final MemberFrames frames;
  private boolean finishing;
  private @Nullable EndFrame end;

  public Source(SourceSettings settings, SourceOutput output) {
    this(settings, output, null);
  }

  public Source(SourceSettings settings, SourceOutput output, @Nullable Archive archive) {
    this.settings = settings;

    info = settings.info();
    window = new SendWindow(settings);
    forwarders = new Forwarders(settings, window);
    ways = new Ways(forwarders);
    roster = new Roster(settings, window, output, counters, ways);
    rate = new GroupRate(settings);
    sizes = new PacketSizes(settings);
    limits =
        new GroupLimits(settings, window, roster, rate, sizes, new SmallPath(ways, sizes, rate));
    keys = new GroupKeys(settings);
    expiry = new Expiry(info);
    sender =
        new MulticastSender(
            settings, window, roster, ways, limits, rate, sizes, keys, expiry, output, counters);
    kept = settings.feed().keepBytes() > 0 ? new KeptMessages(settings.feed()) : null;
    placement = new Placement(settings, window, output, roster, kept, archive, limits::invalidate);
    rotation = new KeyRotation(keys, roster, limits, output);
    frames =
        new MemberFrames(
            window,
            roster,
            forwarders,
            ways,
            limits,
            rate,
            sizes,
            keys,
            sender,
            ownDelay,
            output,
            counters,
            info.windowSymbols());
  }

  /** Returns whether {@link #write} would take anything. */
  public boolean hasRoom() {
    return window.hasRoom();
  }

  /**
   * Appends bytes to the current message, and returns how many were taken. If that is all of them
   * and {@code last} is set, the message has ended. Call it only while there is room.
   */
  public int write(byte[] data, int offset, int length, boolean last) {
    int taken = window.write(data, offset, length, last);
    if (kept != null) {
      kept.write(data, offset, taken, last && taken == length);
    }
    return taken;
  }

  /** Abandons the current message. Receivers report it as lost. */
  public void abortMessage() {
    window.reset();
    if (kept != null) {
      kept.abandon();
    }
  }

  /** Ends the channel after what has been written. Members leave as they confirm all of it. */
  public void finish() {
    finishing = true;
  }

  /**
   * Returns whether the channel has ended and every member has left, or has no need to come back.
   */
  public boolean isFinished() {
    return end != null
        && roster.count(MemberState.Mode.ABSENT) == roster.size()
        && limits.confirmedMessages() >= end.messages();
  }

  /** Ends every membership now. */
  public void close(String detail) {
    for (MemberState member : List.copyOf(roster.members())) {
      boolean whole = end != null && member.messages >= end.messages();
      roster.dismiss(member, whole ? Cause.FINISHED : Cause.SENDER_CLOSED, whole ? "" : detail);
    }
    forwarders.removeAll(
        end != null ? Cause.FINISHED : Cause.SENDER_CLOSED, end != null ? "" : detail);
    limits.invalidate();
  }

  /** Returns how many messages have been written to their end. */
  public long messages() {
    return window.messages();
  }

  /** Returns how many messages every member has confirmed, as far as they were meant for it. */
  public long confirmedMessages() {
    return Math.min(window.messages(), limits.confirmedMessages());
  }

  /** Has members say when they have consumed this many messages. On a complete channel they do. */
  public void requestReports(long messages) {
    if (info.isTimely() && messages > reportsWanted) {
      reportsWanted = messages;
      roster.members().forEach(this::requestReport);
    }
  }

  private void requestReport(MemberState member) {
    if (member.messages < reportsWanted) {
      member.sendState(StateFrame.Action.REPORT, Cause.NONE, reportsWanted);
    }
  }

  public int memberCount() {
    return roster.size();
  }

  /** Returns why there is no room for a new membership of a peer, or null if there is. */
  public @Nullable String lackOfRoom(SubscribeFrame request, PeerBudget peer, int maxPeers) {
    if (request.features().has(Features.FORWARDER)) {
      return forwarders.size() < Forwarders.MAX
          ? null
          : "the channel has its limit of " + Forwarders.MAX + " forwarders";
    }
    return roster.resumedBy(request) != null || roster.has(peer) || roster.peerCount() < maxPeers
        ? null
        : "the channel has its limit of " + maxPeers + " members";
  }

  /** Returns the member that a subscription continues, if any. */
  public @Nullable MemberState resumedBy(SubscribeFrame request) {
    return roster.resumedBy(request);
  }

  public boolean wasRemoved(SubscribeFrame request) {
    return roster.wasRemoved(request);
  }

  /** Admits a receiver that is a peer of its own. */
  public MemberState admit(SubscribeFrame request, ControlPath control, long now) {
    return admit(request, control, new PeerBudget(), now);
  }

  /** Adds a receiver that passed admission, or moves a member to its new connection. */
  public MemberState admit(SubscribeFrame request, ControlPath control, PeerBudget peer, long now) {
    if (request.features().has(Features.FORWARDER)) {
      return forwarders.admit(request, control, peer, now);
    }
    MemberState member = roster.admit(request, control, peer, placement, now);
    limits.include(member);
    requestReport(member);
    if (end != null) {
      member.send(end);
    }
    return member;
  }

  /** Notes that a member's connection is gone. It keeps its place for a while. */
  public void onDisconnect(MemberState member, String detail, long now) {
    if (forwarders.contains(member)) {
      forwarders.remove(member, Cause.CONNECTION_LOST, detail);
    } else if (member.isConnected()) {
      roster.disconnect(member, detail, now);
      limits.invalidate();
    }
  }

  /** Drops a member. One that is removed cannot read what is sent from now on. */
  public void dismiss(MemberState member, Cause cause, String detail, long now) {
    if (forwarders.contains(member)) {
      forwarders.remove(member, cause, detail);
      return;
    }
    if (member.departure() == Cause.NONE) {
      roster.dismiss(member, cause, detail);
      limits.invalidate();
    }
    if (cause == Cause.REMOVED) {
      rotation.renew(true, now);
    }
  }

  /** Removes all memberships of a peer, which cannot read what is sent from now on. */
  public void removePeer(PeerBudget peer, String detail, long now) {
    roster.membersOf(peer).forEach(member -> roster.dismiss(member, Cause.REMOVED, detail));
    rotation.renew(true, now);
  }

  /** Moves to a new group key once the members hold it. Returns that key's number. */
  public long rotateKey(long now) {
    if (!keys.isWaiting()) {
      rotation.renew(false, now);
    }
    return keys.newestNumber();
  }

  public long keyNumber() {
    return keys.currentNumber();
  }

  public void onFrame(MemberState member, Frame frame, long now) throws WireException {
    frames.onFrame(member, frame, end, now);
  }

  /** Returns the next frame for a member's unicast path, of at most so many bytes, or null. */
  public @Nullable Frame pull(MemberState member, int maxBytes, long now) {
    if (member.replay != null) {
      ReplayFrame past = member.replay.pull(maxBytes);
      return past == null ? null : counted(member, past, past.length());
    }
    if (!roster.mayPull(member)) {
      return null;
    }
    ExpireFrame expired = isExpiryNews(member, now) ? expiry.frame(window) : null;
    if (expired != null) {
      member.expiryTold = window.floor();
      member.expiryToldAt = now;
      return expired;
    }
    DataFrame data = member.feed.pull(maxBytes, member.symbols);
    return data == null ? null : counted(member, data, data.length());
  }

  private Frame counted(MemberState member, Frame frame, int bytes) {
    member.unicastBytes += bytes;
    counters.unicastBytes += bytes;
    return frame;
  }

  /** Those without multicast hear of expiry a few times per timer, and when all has expired. */
  private boolean isExpiryNews(MemberState member, long now) {
    return member.mode != MemberState.Mode.MULTICAST
        && window.floor() > Math.max(member.symbols, member.expiryTold)
        && (window.floor() == window.head()
            || now - member.expiryToldAt >= info.expirationMs() * Time.MILLI / 4);
  }

  /**
   * Does what is due, which is at most one burst of packets, and returns when to be called again.
   */
  public long poll(long now) {
    limits.updateIfDue(keys.nextPacket(), now);
    rotation.poll(now);
    retire(now);
    long deadline = Math.min(ways.review(now), sender.poll(now));
    retire(now);
    if (finishing && end == null && window.queued() == 0) {
      EndFrame frame = new EndFrame(window.head(), window.messages());
      end = frame;
      roster.members().forEach(member -> member.send(frame));
    }
    if (keys.isWearingOut()) {
      rotateKey(now);
    }
    if (kept != null) {
      deadline = Math.min(deadline, kept.poll(now));
    }
    placement.poll();
    deadline = Math.min(deadline, Math.min(roster.startFeeds(now), expiry.deadline()));
    return Math.min(deadline, Math.min(limits.deadline(), keys.switchBy()));
  }

  /** Notes that the packets of the poll at some time have only now left this host. */
  public void onSent(long polledAt, long now) {
    ownDelay.add(now - polledAt, now);
  }

  /** Frees symbols that everybody has, that have expired, or that the window cannot hold. */
  private void retire(long now) {
    long needed = Math.min(limits.neededSymbols(), roster.neededByDropped(now));
    window.discardBelow(Math.min(window.head(), needed));
    long forced = Math.max(expiry.advance(now), window.oldestFitting());
    if (forced > window.floor()) {
      window.discardBelow(forced);
      if (info.isTimely()) {
        roster.wakeFeeds();
      } else {
        limits.invalidate();
      }
    }
  }

  public SourceSnapshot snapshot() {
    long earlier = settings.feed().firstMessage();
    return new SourceSnapshot(
        window.messages() - earlier,
        window.messagesEndedBefore(window.head()) - earlier,
        window.messageBytes(),
        window.head(),
        counters.multicastPackets,
        counters.multicastBytes,
        counters.repairs,
        counters.proofsResent,
        counters.unicastBytes + counters.copiedBytes,
        counters.nacks,
        counters.nacksOverShare,
        counters.lostMessages,
        window.bytesBetween(window.floor(), window.tail()),
        Math.min(settings.maxBitsPerSecond(), Math.round(8 * rate.bytesPerSecond())),
        roster.size(),
        counters.droppedMembers,
        keys.currentNumber(),
        sender.method(),
        counters.copiedBytes,
        forwarders.size());
  }

  public MemberSnapshot snapshot(MemberState member) {
    return new MemberSnapshot(
        member.isConnected(),
        member.announcedMulticast,
        member.unicastCause,
        member.detached,
        member.rttNanos(),
        member.path.loss(),
        Math.round(8 * member.path.delivered()),
        member.messages,
        member.lostMessages,
        Math.max(0, window.messages() - member.messages),
        Math.max(0, window.bytesBetween(member.symbols, window.head())),
        member.nacks,
        member.unicastBytes,
        member.way.way(),
        Ways.hops(member));
  }
}
