package io.mcquic.files.internal.send;

import io.mcquic.files.internal.format.Dialogue.State;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/**
 * What a sender knows of its receivers, and whether it still has to wait for any. It has no clock:
 * callers pass the time. Thread-safe.
 */
final class Attendance {
  /** Bounds what holders of the link can make the sender remember. */
  private static final int MAX_RECEIVERS = 100_000;

  /** How long one that has asked for the manifest may take to introduce itself. */
  private static final long INTRODUCTION_NANOS = TimeUnit.SECONDS.toNanos(5);

  /** Who a receiver says that it is. The place stands for its folder, or is 0. */
  record Id(long number, long place) {}

  private static final class Attendee {
    final long place;
    InetSocketAddress address;
    State state = State.PREPARING;
    String error = "";
    long bytes;
    long arrivedNanos;
    long heardNanos;

    Attendee(long place, InetSocketAddress address, long nowNanos) {
      this.place = place;
      this.address = address;
      arrivedNanos = nowNanos;
    }
  }

  private final long patienceNanos;
  private final Map<Long, Attendee> attendees = new LinkedHashMap<>();
  private int expected;
  private long expectedUntilNanos;

  Attendance(Duration patience) {
    patienceNanos = patience.toNanos();
  }

  synchronized void expectNewcomer(long nowNanos) {
    expected = isExpecting(nowNanos) ? expected + 1 : 1;
    expectedUntilNanos = nowNanos + INTRODUCTION_NANOS;
  }

  synchronized void onReport(
      Id id, InetSocketAddress address, State state, long bytes, String error, long nowNanos)
      throws IOException {
    Attendee attendee = attendees.get(id.number());
    if (attendee == null && attendees.size() >= MAX_RECEIVERS) {
      throw new IOException("too many receivers");
    }
    if (attendee == null || !attendee.address.equals(address)) {
      expected = Math.max(0, expected - 1);
    }
    if (attendee == null) {
      attendee = new Attendee(id.place(), address, nowNanos);
      attendees.put(id.number(), attendee);
    }
    attendee.address = address;
    attendee.state = state;
    attendee.bytes = bytes;
    attendee.error = state == State.FAILED && error.isEmpty() ? "it gave no reason" : error;
    attendee.heardNanos = nowNanos;
  }

  /** Counts those that are ready, or have ended already. */
  synchronized long joined(long nowNanos) {
    long count = 0;
    for (Attendee a : attendees.values()) {
      count += a.state.isFinal() || (a.state == State.READY && !isSilent(a, nowNanos)) ? 1 : 0;
    }
    return count;
  }

  /** Returns whether a receiver of release 0.1.0, which names no place, is at work. */
  synchronized boolean hasOldAtWork(long nowNanos) {
    for (Attendee a : attendees.values()) {
      if (a.place == 0 && !a.state.isFinal() && !isSilent(a, nowNanos)) {
        return true;
      }
    }
    return false;
  }

  /** Returns the least that a receiver has which is still at work, or {@code otherwise}. */
  synchronized long leastBytes(long otherwise, long nowNanos) {
    long least = otherwise;
    for (Attendee a : attendees.values()) {
      if (!a.state.isFinal() && !isSilent(a, nowNanos)) {
        least = Math.min(least, Math.max(0, a.bytes));
      }
    }
    return least;
  }

  /**
   * Returns whether nobody is worth waiting for. The group's traffic can drown a slow host, so a
   * silent one also gets half the patience from the time at which that traffic ended.
   */
  synchronized boolean isSettled(long quietSinceNanos, long nowNanos) {
    boolean hadItsChance = nowNanos - quietSinceNanos >= patienceNanos / 2;
    return !isExpecting(nowNanos)
        && attendees.values().stream()
            .allMatch(a -> a.state.isFinal() || (hadItsChance && isSilent(a, nowNanos)));
  }

  /**
   * Returns a result for each receiver. One that did not finish is left out if another started in
   * the same folder of its host afterwards and did: that is the same receiver, restarted without
   * its partial files.
   */
  synchronized List<Outcome> outcomes(boolean ended, long nowNanos) {
    List<Attendee> successors = new ArrayList<>(attendees.values());
    successors.removeIf(a -> a.state != State.DONE);
    Set<Attendee> replaced = new HashSet<>();
    List<Attendee> latestFirst = new ArrayList<>(attendees.values());
    Collections.reverse(latestFirst);
    for (Attendee earlier : latestFirst) {
      if (earlier.state != State.DONE) {
        successors.stream()
            .filter(later -> follows(later, earlier))
            .findFirst()
            .ifPresent(
                later -> {
                  // It stands for the whole chain, and so can follow only what ended before that.
                  successors.set(successors.indexOf(later), earlier);
                  replaced.add(earlier);
                });
      }
    }
    return attendees.values().stream()
        .filter(a -> !replaced.contains(a))
        .map(a -> new Outcome(a.address, a.bytes, a.state == State.DONE, error(a, ended, nowNanos)))
        .toList();
  }

  private static boolean follows(Attendee later, Attendee earlier) {
    return later.address.getAddress().equals(earlier.address.getAddress())
        && later.place == earlier.place
        && later.arrivedNanos - earlier.heardNanos > 0;
  }

  private String error(Attendee attendee, boolean ended, long nowNanos) {
    if (attendee.state.isFinal()) {
      return attendee.state == State.DONE ? "" : attendee.error;
    }
    return isSilent(attendee, nowNanos)
        ? "not heard from for "
            + TimeUnit.NANOSECONDS.toSeconds(nowNanos - attendee.heardNanos)
            + " s"
        : ended ? "not finished when the sender stopped" : "";
  }

  private boolean isExpecting(long nowNanos) {
    return expected > 0 && nowNanos - expectedUntilNanos < 0;
  }

  private boolean isSilent(Attendee attendee, long nowNanos) {
    return nowNanos - attendee.heardNanos >= patienceNanos;
  }
}
