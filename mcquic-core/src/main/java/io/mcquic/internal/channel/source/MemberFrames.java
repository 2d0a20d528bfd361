package io.mcquic.internal.channel.source;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.Way;
import io.mcquic.internal.channel.source.copies.Forwarders;
import io.mcquic.internal.channel.source.copies.Ways;
import io.mcquic.internal.channel.source.membership.GroupLimits;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.channel.source.membership.Roster;
import io.mcquic.internal.channel.source.packet.GroupKeys;
import io.mcquic.internal.channel.source.rate.GroupRate;
import io.mcquic.internal.channel.source.rate.OwnDelay;
import io.mcquic.internal.channel.source.rate.PacketSizes;
import io.mcquic.internal.channel.source.window.SendWindow;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.CloseFrame;
import io.mcquic.internal.wire.CreditFrame;
import io.mcquic.internal.wire.EndFrame;
import io.mcquic.internal.wire.ForwardFrame;
import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.NackFrame;
import io.mcquic.internal.wire.ProgressFrame;
import io.mcquic.internal.wire.StateFrame;
import io.mcquic.internal.wire.WireException;
import org.jspecify.annotations.Nullable;

/** Takes what members say, and believes no more of it than can be true. */
final class MemberFrames {
  private final SendWindow window;
  private final Roster roster;
  private final Forwarders forwarders;
  private final Ways ways;
  private final GroupLimits limits;
  private final GroupRate rate;
  private final PacketSizes sizes;
  private final GroupKeys keys;
  private final MulticastSender sender;
  private final OwnDelay ownDelay;
  private final SourceOutput output;
  private final SourceCounters counters;
  private final int windowSymbols;

  MemberFrames(
      SendWindow window,
      Roster roster,
      Forwarders forwarders,
      Ways ways,
      GroupLimits limits,
      GroupRate rate,
      PacketSizes sizes,
      GroupKeys keys,
      MulticastSender sender,
      OwnDelay ownDelay,
      SourceOutput output,
      SourceCounters counters,
      int windowSymbols) {
    this.window = window;
    this.roster = roster;
    this.forwarders = forwarders;
    this.ways = ways;
    this.limits = limits;
    this.rate = rate;
    this.sizes = sizes;
    this.keys = keys;
    this.sender = sender;
    this.ownDelay = ownDelay;
    this.output = output;
    this.counters = counters;
    this.windowSymbols = windowSymbols;
  }

  /** Takes a frame, at a time when the channel has ended or not. */
  void onFrame(MemberState member, Frame frame, @Nullable EndFrame end, long now)
      throws WireException {
    if (!member.isConnected()) {
      return;
    }
    ways.onHeard(member, now);
    if (frame.isFeedback() && !member.peer.budget.hasRoom(now)) {
      counters.nacksOverShare += frame instanceof NackFrame ? 1 : 0;
      return;
    }
    member.peer.budget.charge(frame.isFeedback() ? 1 : 0);
    if (frame instanceof ForwardFrame offer) {
      ways.onOffer(member, offer);
      return;
    }
    if (forwarders.contains(member)) {
      if (frame instanceof CloseFrame) {
        forwarders.remove(member, Cause.UNSUBSCRIBED, "");
      }
      return;
    }
    if (frame instanceof NackFrame nack) {
      sender.onNack(member, nack, now);
      return;
    }
    limits.invalidate();
    if (frame instanceof ProgressFrame report) {
      onProgress(member, report, end, now);
    } else if (frame instanceof StateFrame state) {
      onState(member, state, now);
    } else if (frame instanceof CreditFrame credit) {
      onConsumed(member, credit.messages(), credit.firstMissing());
      if (member.replay != null) {
        member.replay.onCredit(credit.offset());
        member.requestPull();
      }
    } else if (frame instanceof CloseFrame close) {
      onConsumed(member, close.messages(), close.firstMissing());
      roster.remove(
          member, close.cause() == Cause.NONE ? Cause.UNSUBSCRIBED : close.cause(), close.text());
    } else {
      throw new WireException("a client sent frame type " + frame.type());
    }
  }

  private void onConsumed(MemberState member, long messages, long firstMissing) {
    long known =
        messages <= window.messages()
            ? messages
            : Math.max(window.messages(), output.messagesBegun());
    member.onConsumed(Math.min(messages, known), firstMissing);
  }

  private void onProgress(
      MemberState member, ProgressFrame report, @Nullable EndFrame end, long now) {
    member.symbols = Math.max(member.symbols, Math.min(report.symbols(), window.head()));
    // The first release only counts its losses. They lie beyond what it had reported before.
    boolean onlyCounted =
        report.lostMessages() > 0 && report.firstMissing() == ProgressFrame.NONE_MISSING;
    onConsumed(member, report.messages(), onlyCounted ? member.messages : report.firstMissing());
    member.nextPacket =
        Math.max(member.nextPacket, Math.min(report.nextPacket(), keys.nextPacket()));
    member.largestPacket = sizes.within(report.largestPacket());
    member.path.setPacketSize(sizes.current());
    member.bufferPackets = Math.min(report.bufferPackets(), windowSymbols);
    member.reportedAt = now;
    member.leastReportDelay =
        Math.min(member.leastReportDelay, sender.sinceSent(member.nextPacket - 1, now));
    long newlyLost =
        member.lostEarlier
            + Math.min(report.lostMessages(), window.messages())
            - member.lostMessages;
    if (newlyLost > 0) {
      member.lostMessages += newlyLost;
      counters.lostMessages += newlyLost;
    }
    if (member.mode == MemberState.Mode.MULTICAST) {
      member.path.onReport(
          report,
          member.leastReportDelay == Time.NEVER ? member.rttNanos() : member.leastReportDelay,
          ownDelay.nanos(now),
          now);
    }
    if (report.reliable() && end != null && member.messages >= end.messages()) {
      roster.dismiss(member, Cause.FINISHED, "");
    }
  }

  private void onState(MemberState member, StateFrame state, long now) throws WireException {
    if (state.action() == StateFrame.Action.KEY_READY) {
      if (member.keyNumber < 0) {
        sender.probeSoon(now);
      }
      member.keyNumber = Math.max(member.keyNumber, Math.min(state.value(), keys.newestNumber()));
      return;
    }
    if (state.sequence() <= member.heardSequence) {
      return;
    }
    member.heardSequence = state.sequence();
    if (!member.peer.moves.tryTake(now, 1)) {
      roster.dismiss(member, Cause.LIMIT_REACHED, "it changed its path too often");
      return;
    }
    if (member.replay != null) {
      if (!member.replay.isLive()) {
        throw new WireException("a client chose a path before its replay had ended");
      }
      member.replay.close();
      member.replay = null;
      member.catchUpEnd = Long.MAX_VALUE;
    }
    MemberState.Mode mode = modeOf(state);
    Way before = member.way.way();
    ways.onState(member, state, now);
    if (member.way.way() != before) {
      output.onWay(member, member.way.way());
    }
    if (mode != MemberState.Mode.MULTICAST) {
      roster.moveToUnicast(member, mode, state.cause(), state.value(), now);
    } else {
      listen(member, state.value(), now);
    }
    boolean leftGroup =
        state.action() == StateFrame.Action.FALLBACK || state.action() == StateFrame.Action.LEAVE;
    if (leftGroup && !member.detached) {
      roster.announceUnicast(member, state.cause());
    }
    if (member.hasJoined() && !member.keyed) {
      member.keyed = true;
      keys.sendAll(member);
    } else if (member.mode == MemberState.Mode.PROBING) {
      sender.probeSoon(now);
    }
  }

  private static MemberState.Mode modeOf(StateFrame state) throws WireException {
    MemberState.Mode mode =
        switch (state.action()) {
          case JOIN -> MemberState.Mode.PROBING;
          case FALLBACK -> MemberState.Mode.FALLBACK;
          case LEAVE -> MemberState.Mode.UNICAST;
          case LISTEN -> MemberState.Mode.MULTICAST;
          default -> throw new WireException("a client sent the action " + state.action());
        };
    return state.listens()
        ? MemberState.Mode.MULTICAST
        : state.copies() == StateFrame.Copies.TRYING ? MemberState.Mode.PROBING : mode;
  }

  private void listen(MemberState member, long largestPacket, long now) {
    if (member.mode != MemberState.Mode.MULTICAST) {
      if (member.unicastCause != Cause.NONE || !member.announcedMulticast) {
        member.path.restart(rate.bytesPerSecond());
      }
      member.nextPacket = keys.nextPacket();
      member.leastReportDelay = Time.NEVER;
      member.reportedAt = now;
    }
    member.largestPacket = sizes.within(largestPacket);
    sizes.onNewListener();
    roster.moveToMulticast(member);
  }
}
