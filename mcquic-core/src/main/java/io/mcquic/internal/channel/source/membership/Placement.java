package io.mcquic.internal.channel.source.membership;

import io.mcquic.internal.channel.source.SourceOutput;
import io.mcquic.internal.channel.source.SourceSettings;
import io.mcquic.internal.channel.source.replay.Archive;
import io.mcquic.internal.channel.source.replay.KeptMessages;
import io.mcquic.internal.channel.source.replay.Replay;
import io.mcquic.internal.channel.source.window.SendWindow;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.Features;
import io.mcquic.internal.wire.Place;
import io.mcquic.internal.wire.StartPoint;
import io.mcquic.internal.wire.SubscribeFrame;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Decides where a member starts: in the window, or with a replay that leads there. */
public final class Placement {
  private final long run;
  private final int packetSize;
  private final SendWindow window;
  private final SourceOutput output;
  private final Roster roster;
  private final @Nullable KeptMessages kept;
  private final @Nullable Archive archive;
  private final boolean keeps;
  private final Set<MemberState> replaying = new LinkedHashSet<>();
  private final Runnable onChange;

  /** The last argument hears that the members' limits have changed. */
  public Placement(
      SourceSettings settings,
      SendWindow window,
      SourceOutput output,
      Roster roster,
      @Nullable KeptMessages kept,
      @Nullable Archive archive,
      Runnable onChange) {
    this.run = settings.feed().run();
    packetSize = settings.info().packetSize();
    this.window = window;
    this.output = output;
    this.roster = roster;
    this.kept = kept;
    this.archive = archive;
    this.onChange = onChange;
    keeps = kept != null || (archive != null && archive.hasHistory());
  }

  /** Returns whether a member that comes back must be placed anew, and cannot simply go on. */
  boolean hasLostItsPlace(MemberState member, SubscribeFrame request) {
    boolean dropped = member.departure() != Cause.NONE;
    return member.replay != null
        || (member.symbols < window.floor()
            && (dropped
                || (keeps
                    && request.features().has(Features.POSITIONS)
                    && request.start().from() != StartPoint.Kind.NOW)));
  }

  void place(MemberState member, SubscribeFrame request) {
    long symbol = window.head();
    if (!member.features.has(Features.LARGER_PACKETS)) {
      // One that knows no larger packets starts behind those that are waiting.
      window.setPacketSize(packetSize);
      symbol = window.exceeds(symbol, window.tail(), packetSize) ? window.tail() : symbol;
    }
    member.startAt(symbol, window.messagesBegunBefore(symbol));
    long begun = Math.max(output.messagesBegun(), window.messagesBegunBefore(window.tail()));
    boolean positions = member.features.has(Features.POSITIONS);
    StartPoint asked = positions ? request.start() : StartPoint.NOW;
    StartPoint start = servable(asked, member.firstMessage, begun);
    // A member of the first release can start only where its first symbol does.
    long now = positions ? begun : member.firstMessage;
    member.start = start.from() == StartPoint.Kind.NOW ? now : start.next();
    if (asked.from() == StartPoint.Kind.NOW) {
      member.messages = now;
      member.firstMissing = now > 0 ? 0 : Long.MAX_VALUE;
    } else {
      // It may still be working on earlier messages, and says itself what it has.
      member.messages = 0;
      member.firstMissing = Long.MAX_VALUE;
    }
    if (start.from() == StartPoint.Kind.SNAPSHOT || member.start < member.firstMessage) {
      member.replay = new Replay(window, kept, archive, start, new Served(member));
      replaying.add(member);
      member.requestPull();
    }
  }

  /** Returns the first of a request's two choices that is worth trying, or else now. */
  private StartPoint servable(StartPoint asked, long firstInWindow, long begun) {
    long next = asked.next();
    if (asked.isExact()
        && (asked.from() == StartPoint.Kind.FIRST || asked.run() == run)
        && next <= begun
        && (keeps || next >= firstInWindow)) {
      return asked;
    }
    StartPoint.Kind kind = asked.isExact() ? asked.otherwise() : asked.from();
    if (kind == StartPoint.Kind.SNAPSHOT && archive != null && archive.hasSnapshots()) {
      return new StartPoint(kind, kind, 0, 0);
    }
    return kind == StartPoint.Kind.OLDEST && keeps
        ? new StartPoint(kind, asked.otherwise(), 0, 0)
        : StartPoint.NOW;
  }

  Place placeOf(MemberState member) {
    return new Place(run, member.start, member.replay != null, keeps);
  }

  /** Wakes the replays that wait for more to be written. */
  public void poll() {
    if (!replaying.isEmpty()) {
      replaying.removeIf(member -> member.replay == null || !member.isConnected());
      for (MemberState member : replaying) {
        if (member.replay != null && member.replay.isStarved()) {
          member.requestPull();
        }
      }
    }
  }

  private final class Served implements Replay.Owner {
    private final MemberState member;

    Served(MemberState member) {
      this.member = member;
    }

    @Override
    public void onPin(long symbol, long message) {
      member.firstSymbol = member.symbols = symbol;
      member.firstMessage = message;
      onChange.run();
    }

    @Override
    public void onData() {
      member.requestPull();
    }

    @Override
    public void onFailure(String detail) {
      roster.dismiss(member, Cause.SENDER_CLOSED, detail);
      onChange.run();
    }
  }
}
