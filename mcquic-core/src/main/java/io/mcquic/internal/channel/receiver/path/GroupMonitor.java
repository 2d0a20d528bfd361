package io.mcquic.internal.channel.receiver.path;

import io.mcquic.internal.channel.Cadence;
import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.UnicastAdvice;
import io.mcquic.internal.channel.receiver.ReceiverOutput;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.StateFrame;
import java.io.IOException;

/**
 * Watches the multicast path. Unicast serves it until a full-size multicast packet has really
 * arrived, and again from the first doubt. Only a doubt that lasts becomes a fallback, with an
 * event.
 */
public final class GroupMonitor {
  private static final long PROBE_PATIENCE = Time.SECOND;

  /** Where not even a heartbeat arrives, copies are tried before the probing ends. */
  private static final long SILENCE_PATIENCE = 250 * Time.MILLI;

  /** A timer that fires after a pause of this host may be ahead of packets that are waiting. */
  private static final long SECOND_LOOK = 2 * Time.MILLI;

  /** A path that has failed must work for this long, doubled for each recent failure. */
  private static final long FIRST_HOLD = 250 * Time.MILLI;

  private static final long HOLD_GAP = 700 * Time.MILLI;
  private static final long STABLE_AFTER = 60 * Time.SECOND;

  private static final long FIRST_REJOIN = 2 * Time.SECOND;
  private static final long LONGEST_REJOIN = 30 * Time.SECOND;

  private enum State {
    OUT,
    PROBING,
    MULTICAST,
    FALLBACK
  }

  /** Tells the source of a change. */
  interface Changes {
    void onChange(StateFrame.Action action, Cause cause);
  }

  private final ChannelInfo info;
  private final ReceiverOutput output;
  private final Changes changes;
  private State state = State.OUT;
  private boolean joined;
  private int bufferBytes;
  private int largestPacket;
  private boolean wanted;
  private boolean displaced;
  private boolean forged;
  private Cause detachedFor = Cause.NONE;

  /** What the latest event said. */
  private boolean onMulticast;

  private Cause cause = Cause.NONE;

  private long heartbeat;
  private long heardAt = Time.LONG_AGO;
  private long fullSizeAt = Time.LONG_AGO;
  private long enteredAt;
  private long secondLookAt = Time.NEVER;
  private long workingSince = Time.NEVER;
  private int failures;
  private long failedAt = Time.LONG_AGO;
  private long rejoinAt = Time.NEVER;
  private long rejoinGap = FIRST_REJOIN;

  GroupMonitor(ChannelInfo info, boolean wanted, ReceiverOutput output, Changes changes) {
    this.info = info;
    this.wanted = wanted;
    this.output = output;
    this.changes = changes;
    heartbeat = Cadence.activeHeartbeatMs(info) * Time.MILLI;
  }

  public boolean isJoined() {
    return joined;
  }

  /** Returns whether multicast alone serves the member now. */
  boolean isListening() {
    return state == State.MULTICAST;
  }

  /** Returns what the latest event said, which a passing doubt does not change. */
  public boolean isOnMulticast() {
    return onMulticast;
  }

  public Cause cause() {
    return cause;
  }

  int bufferBytes() {
    return bufferBytes;
  }

  /** Returns the longest packet since the path was last in doubt. */
  int largestPacket() {
    return largestPacket;
  }

  public long heardAt() {
    return heardAt;
  }

  /** Starts on a new connection. */
  public void start(long now) {
    displaced = false;
    detachedFor = Cause.NONE;
    decide(now);
  }

  /** Leaves the group for good, or until the next start. */
  void stop() {
    leaveGroup();
    state = State.OUT;
    rejoinAt = Time.NEVER;
  }

  public void setWanted(boolean multicast, boolean connected, long now) {
    if (wanted != multicast) {
      wanted = multicast;
      if (connected) {
        decide(now);
      }
    }
  }

  /** Takes the source's order to leave the group, or with no cause its leave to come back. */
  public void setDetached(Cause why, long now) {
    if (detachedFor != why) {
      detachedFor = why;
      decide(now);
    }
  }

  /** Leaves the group for copies, as the source asks, or returns to it. */
  void setDisplaced(boolean byCopies, long now) {
    if (displaced != byCopies) {
      displaced = byCopies;
      decide(now);
    }
  }

  /**
   * Returns from when on copies are worth a try. A member that is slow, or gets forgeries, gets
   * none.
   */
  long copiesFrom(long rtt) {
    if (state == State.MULTICAST || detachedFor != Cause.NONE || (state == State.OUT && forged)) {
      return Time.NEVER;
    }
    return state != State.PROBING ? 0 : Math.max(enteredAt, heardAt) + SILENCE_PATIENCE + 4 * rtt;
  }

  boolean isWanted() {
    return wanted;
  }

  /** Stays off a path that carried forgeries, for longer each time. */
  public void onForgery(String detail, long now) {
    stayOut(Cause.FORGERY, detail);
    scheduleRejoin(now);
  }

  private void decide(long now) {
    if (!wanted || detachedFor != Cause.NONE) {
      stayOut(wanted ? detachedFor : Cause.REQUESTED, "");
    } else if (displaced) {
      stayOut(Cause.LARGE_PACKETS_LOST, "the others get larger packets than reach this host");
    } else if (joinGroup(now)) {
      probe(now);
    }
  }

  private void stayOut(Cause why, String detail) {
    stop();
    forged = why == Cause.FORGERY;
    changes.onChange(StateFrame.Action.LEAVE, why);
    announceUnicast(why, detail);
  }

  private boolean joinGroup(long now) {
    try {
      if (!joined) {
        bufferBytes = output.join(info);
        joined = true;
      }
      return true;
    } catch (IOException e) {
      stayOut(Cause.JOIN_FAILED, String.valueOf(e.getMessage()));
      scheduleRejoin(now);
      return false;
    }
  }

  private void leaveGroup() {
    if (joined) {
      joined = false;
      output.leave();
    }
  }

  private void scheduleRejoin(long now) {
    rejoinAt = now + rejoinGap;
    rejoinGap = Math.min(LONGEST_REJOIN, 2 * rejoinGap);
  }

  private void probe(long now) {
    enter(State.PROBING, now);
    largestPacket = 0;
    changes.onChange(StateFrame.Action.JOIN, Cause.NONE);
  }

  private void enter(State next, long now) {
    state = next;
    enteredAt = now;
    secondLookAt = rejoinAt = workingSince = Time.NEVER;
  }

  private void announceUnicast(Cause why, String detail) {
    if (onMulticast || cause != why) {
      onMulticast = false;
      cause = why;
      output.onEvent(
          EventKind.MOVED_TO_UNICAST,
          why,
          why == Cause.JOIN_FAILED
              ? detail
              : UnicastAdvice.of(why) + (detail.isEmpty() ? "" : " (" + detail + ")"));
    }
  }

  /** Notes a packet that is newer than all before it. */
  void onPacket(int length, int heartbeatMs, long now) {
    largestPacket = Math.max(largestPacket, length);
    heardAt = now;
    heartbeat = heartbeatMs * Time.MILLI;
    secondLookAt = Time.NEVER;
    if (length < info.packetSize()) {
      return;
    }
    workingSince = now - fullSizeAt > HOLD_GAP ? now : Math.min(workingSince, now);
    fullSizeAt = now;
    if (state == State.PROBING
        || (state == State.FALLBACK
            && now - workingSince >= FIRST_HOLD << Math.min(7, failures - 1))) {
      enter(State.MULTICAST, now);
      changes.onChange(StateFrame.Action.LISTEN, Cause.NONE);
      if (!onMulticast) {
        onMulticast = true;
        cause = Cause.NONE;
        output.onEvent(EventKind.MOVED_TO_MULTICAST, Cause.NONE, "");
      }
    }
  }

  /** Acts on what is overdue, and returns when to look again. */
  long poll(long stuckSince, long rtt, long now) {
    if (now >= deadline(rtt)
        || (state == State.MULTICAST && stuckSince != Time.NEVER && fullSizeAt < stuckSince)) {
      switch (state) {
        case OUT -> decide(now);
        case PROBING -> fallBack(now);
        case FALLBACK -> rejoin(now);
        case MULTICAST -> doubt(now);
      }
    }
    return deadline(rtt);
  }

  private long deadline(long rtt) {
    return switch (state) {
      case OUT, FALLBACK -> rejoinAt;
      case PROBING -> enteredAt + PROBE_PATIENCE + 4 * rtt;
      case MULTICAST -> secondLookAt != Time.NEVER ? secondLookAt : heardAt + heartbeat * 7 / 2;
    };
  }

  private void doubt(long now) {
    if (now >= secondLookAt || now < heardAt + heartbeat * 7 / 2) {
      probe(now);
    } else if (secondLookAt == Time.NEVER) {
      secondLookAt = now + SECOND_LOOK;
    }
  }

  private void fallBack(long now) {
    Cause why =
        heardAt > enteredAt + PROBE_PATIENCE / 2
            ? Cause.LARGE_PACKETS_LOST
            : fullSizeAt == Time.LONG_AGO ? Cause.NO_MULTICAST : Cause.MULTICAST_SILENT;
    if (now - failedAt > STABLE_AFTER) {
      failures = 0;
      rejoinGap = FIRST_REJOIN;
    }
    failures++;
    failedAt = now;
    enter(State.FALLBACK, now);
    scheduleRejoin(now);
    changes.onChange(StateFrame.Action.FALLBACK, why);
    announceUnicast(why, "");
  }

  /** A fresh join renews the entry of a switch that has forgotten this host. */
  private void rejoin(long now) {
    if (now - heardAt > HOLD_GAP) {
      leaveGroup();
    }
    if (joinGroup(now)) {
      scheduleRejoin(now);
    }
  }
}
