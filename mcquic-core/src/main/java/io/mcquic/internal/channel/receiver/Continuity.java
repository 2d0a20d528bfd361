package io.mcquic.internal.channel.receiver;

import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.wire.AnnounceFrame;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.Features;
import io.mcquic.internal.wire.StartPoint;
import io.mcquic.internal.wire.StartPoint.Kind;
import io.mcquic.internal.wire.WireException;
import org.jspecify.annotations.Nullable;

/**
 * Says where a subscription wants to go on, and judges where the source has it go on: without a
 * break, after a gap that is reported, or not at all.
 */
final class Continuity {
  /** Why the subscription cannot go on. */
  record Refusal(Cause cause, String detail) {}

  private final StartPoint wanted;
  private final boolean failOnLoss;
  private final Ledger ledger;
  private final ReceiverCounters counters;
  private final ReceiverOutput output;

  /** The latest request, until the source has answered it with a start. */
  private @Nullable StartPoint open;

  /** The epoch of the source that last gave it a start. */
  private long sourceEpoch;

  Continuity(
      ReceiverSettings settings, Ledger ledger, ReceiverCounters counters, ReceiverOutput output) {
    this.wanted = settings.start();
    this.failOnLoss = settings.failOnLoss();
    this.ledger = ledger;
    this.counters = counters;
    this.output = output;
  }

  /** Returns what to ask for on a new connection. */
  StartPoint request(boolean timely) {
    StartPoint request;
    if (ledger.epoch() == 0) {
      request = wanted;
    } else if (ledger.isInSnapshot()) {
      request = new StartPoint(Kind.SNAPSHOT, Kind.SNAPSHOT, 0, 0);
    } else if (timely && wanted.from() == Kind.NOW) {
      request = StartPoint.NOW;
    } else {
      boolean chosen = wanted.isExact() || wanted.otherwise() != Kind.NOWHERE;
      request =
          new StartPoint(
              Kind.POSITION,
              chosen ? wanted.otherwise() : Kind.OLDEST,
              ledger.run(),
              ledger.next());
    }
    open = request;
    return request;
  }

  /** Returns whether the source has said where the latest request starts. */
  boolean isAnswered() {
    return open == null;
  }

  /** Notes that the source has answered by going on with the same membership. */
  void onResumed() {
    open = null;
  }

  /** Returns whether asking again could help a member that has fallen out of the window. */
  boolean mayCatchUp(AnnounceFrame announce) {
    return announce.features().has(Features.POSITIONS)
        && (announce.place().keeps() || wanted.otherwise() != Kind.NOWHERE);
  }

  /** The source goes on with a snapshot. */
  void onSnapshot(AnnounceFrame announce) {
    long run = announce.place().run();
    boolean restarted = ledger.epoch() > 0 && run != ledger.run();
    if (restarted) {
      output.onEvent(EventKind.SENDER_RESTARTED, Cause.SENDER_RESTARTED, "a new snapshot follows");
    }
    open = null;
    sourceEpoch = announce.info().epoch();
    ledger.openSnapshot(run, restarted);
  }

  /** The source goes on with a message. Returns why that will not do, or null. */
  @Nullable Refusal onStart(AnnounceFrame announce, long start) throws WireException {
    StartPoint request = open;
    open = null;
    long run = announce.place().run();
    boolean first = ledger.epoch() == 0;
    boolean sameSource = !first && sourceEpoch == announce.info().epoch();
    sourceEpoch = announce.info().epoch();
    ledger.rewind();
    if (request != null && request.from() == Kind.SNAPSHOT) {
      return new Refusal(Cause.MESSAGE_LOST, "the channel offers no snapshot");
    }
    if (first && !wanted.isExact()) {
      ledger.open(run, start, false);
      counters.firstMissing = start > 0 ? 0 : counters.firstMissing;
      return null;
    }
    boolean otherRun =
        first ? wanted.from() == Kind.POSITION && run != wanted.run() : run != ledger.run();
    // What was on its way may have been delivered since the request, so only that is the measure.
    boolean repeats =
        request != null && start < (request.isExact() ? request.next() : ledger.next());
    if (repeats && sameSource) {
      throw new WireException("it would repeat messages from " + start + " on");
    }
    if (otherRun || repeats) {
      return onOtherRun(
          run,
          start,
          otherRun
              ? "another run of the channel has begun"
              : "the channel has gone back to message " + start);
    }
    long next = first ? wanted.next() : ledger.next();
    boolean refused = start > next && !takesGaps(announce.info().isTimely());
    if (first && !refused) {
      ledger.open(run, next, false);
    }
    if (!first || !refused) {
      ledger.loseBelow(start);
    }
    return refused ? refusal(announce, first, next) : null;
  }

  private boolean takesGaps(boolean timely) {
    return wanted.otherwise() == Kind.NOW
        || wanted.otherwise() == Kind.OLDEST
        || (timely && !insists());
  }

  /** Returns whether the subscriber has asked for a start, and taken no gap into account. */
  private boolean insists() {
    return wanted.otherwise() == Kind.SNAPSHOT
        || (wanted.isExact() && wanted.otherwise() == Kind.NOWHERE);
  }

  private Refusal refusal(AnnounceFrame announce, boolean first, long next) {
    if (!announce.features().has(Features.POSITIONS) && !first) {
      return new Refusal(
          Cause.CONNECTION_LOST, "the sender dropped this receiver while it was disconnected");
    }
    return new Refusal(
        first ? Cause.MESSAGE_LOST : Cause.TOO_SLOW,
        "the sender no longer has message "
            + next
            + (wanted.otherwise() == Kind.SNAPSHOT
                ? ", nor a snapshot from which it could go on"
                : ""));
  }

  private @Nullable Refusal onOtherRun(long run, long start, String what) {
    ledger.abandon(0);
    if (insists() || failOnLoss) {
      return new Refusal(
          Cause.SENDER_RESTARTED, what + ", so what follows the position is unknown");
    }
    output.onEvent(
        EventKind.SENDER_RESTARTED,
        Cause.SENDER_RESTARTED,
        "message numbers start again; what the earlier run had not delivered is lost");
    ledger.open(run, 0, true);
    ledger.loseBelow(start);
    return null;
  }
}
