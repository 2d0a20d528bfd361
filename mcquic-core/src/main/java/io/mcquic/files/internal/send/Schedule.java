package io.mcquic.files.internal.send;

import io.mcquic.files.internal.format.Range;
import io.mcquic.files.internal.format.Ranges;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Decides what goes to the group and what to one receiver alone. It has no clock: callers pass the
 * time. Thread-safe.
 *
 * <p>What several need goes to the group, the most wanted first. No byte goes twice in one pass, so
 * newcomers cannot keep the rest of an earlier host from its turn. A receiver is served alone only
 * while the group has nothing for it, since by then others may have come who need the same.
 */
final class Schedule {
  /** A newcomer to an idle sender waits until nobody has come for this long. */
  static final long COMPANY_NANOS = TimeUnit.MILLISECONDS.toNanos(2000);

  static final long MAX_COMPANY_NANOS = TimeUnit.SECONDS.toNanos(8);

  /** Receivers that ask again do so at about the same time. */
  static final long AGAIN_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

  /** Less than this is not worth any waiting. */
  private static final long TRIFLE = 256 << 10;

  /** Of all needs together. Beyond it a need is cut short, and its receiver asks again. */
  private static final int MAX_RANGES = 2 << 20;

  private static final int MIN_RANGES = 64;

  /** What one request still lacks. */
  static final class Need {
    private final Ranges ranges = new Ranges();
    private int charged;

    /** What it adds to the demand: nothing, unless it listens to the group. */
    private int weight;

    private long aloneFromNanos;
    private long unsharedInVersion = -1;
    private boolean awaitsNumber;
    private long lastMessage = -1;
  }

  private final int chunkSize;
  private final Set<Need> needs = new LinkedHashSet<>();
  private final Demand demand = new Demand();
  private final Deque<Range> plan = new ArrayDeque<>();
  private Ranges passed = new Ranges();
  private int charged;

  /** Counts the changes of the needs. */
  private long version;

  private long plannedVersion;
  private boolean started;
  private boolean gathering;
  private long gatheringSinceNanos;
  private long lastArrivalNanos;

  Schedule(int chunkSize) {
    this.chunkSize = chunkSize;
  }

  synchronized Need add(Ranges ranges, boolean listens, boolean newcomer, long nowNanos) {
    Need need = new Need();
    need.weight = listens ? 1 : 0;
    need.charged = Math.min(ranges.count(), Math.max(MIN_RANGES, MAX_RANGES - charged));
    for (int i = 0; i < need.charged; i++) {
      need.ranges.add(ranges.get(i));
    }
    boolean waits = started && listens && need.ranges.bytes() > TRIFLE;
    need.aloneFromNanos = nowNanos + (waits ? AGAIN_NANOS : 0);
    if (waits && newcomer && !isGathering(nowNanos) && demand.shared().isEmpty()) {
      // One who is being served alone waits for this company too, but no longer than it would have.
      gathering = true;
      gatheringSinceNanos = listeners().isEmpty() ? nowNanos : gatheringSinceNanos;
    }
    lastArrivalNanos = nowNanos;
    charged += need.charged;
    needs.add(need);
    count(need, need.weight);
    return need;
  }

  /** Learns that somebody has come who will soon tell its need. */
  synchronized void onArrival(long nowNanos) {
    if (isGathering(nowNanos)) {
      lastArrivalNanos = nowNanos;
    }
  }

  synchronized void remove(Need need) {
    if (needs.remove(need)) {
      charged -= need.charged;
      count(need, -need.weight);
    }
  }

  private void count(Need need, int change) {
    for (int i = 0; change != 0 && i < need.ranges.count(); i++) {
      demand.add(need.ranges.get(i), change);
    }
    version++;
  }

  private List<Need> listeners() {
    List<Need> listeners = new ArrayList<>();
    for (Need need : needs) {
      if (need.weight > 0 && !need.ranges.isEmpty()) {
        listeners.add(need);
      }
    }
    return listeners;
  }

  /**
   * Lets data flow. A single receiver at the start counts as a group: the channel is the faster
   * way, and those who come meanwhile can listen in.
   */
  synchronized void start() {
    started = true;
    List<Need> listeners = listeners();
    if (listeners.size() == 1) {
      listeners.get(0).weight++;
      count(listeners.get(0), 1);
    }
  }

  private boolean isGathering(long nowNanos) {
    gathering &=
        nowNanos - lastArrivalNanos < COMPANY_NANOS
            && nowNanos - gatheringSinceNanos < MAX_COMPANY_NANOS;
    return gathering;
  }

  /** Returns the next range for the group, which {@link #onSent} must follow; or null for now. */
  synchronized @Nullable Range nextShared(long nowNanos) {
    if (!started || isGathering(nowNanos)) {
      return null;
    }
    if (plannedVersion != version) {
      replan();
    }
    if (plan.isEmpty() && !passed.isEmpty()) {
      passed = new Ranges();
      replan();
    }
    Range first = plan.poll();
    if (first == null) {
      return null;
    }
    Range next = first.head(chunkSize);
    if (next.length() < first.length()) {
      plan.addFirst(Range.between(next.end(), first.end()));
    }
    passed.add(next);
    take(next);
    return next;
  }

  private void replan() {
    plannedVersion = version;
    plan.clear();
    for (Range range : demand.shared()) {
      for (long at = range.offset(); at < range.end(); ) {
        Range sent = passed.firstIn(at, range.end());
        long end = sent == null ? range.end() : sent.offset();
        if (end > at) {
          plan.add(Range.between(at, end));
        }
        at = sent == null ? end : sent.end();
      }
    }
  }

  /** Learns that a range goes to the group out of turn. {@link #onSent} must follow. */
  synchronized void onImposed(Range range) {
    take(range);
    version++;
  }

  /** Only those who have asked by now are sure to have subscribed before the message begins. */
  private void take(Range range) {
    demand.clear(range);
    for (Need need : needs) {
      if (need.weight > 0 && need.ranges.remove(range) > 0) {
        need.awaitsNumber = true;
      }
    }
  }

  /** Learns the number of the channel's latest message, or -1 if the range has made none. */
  synchronized void onSent(long message) {
    for (Need need : needs) {
      if (need.awaitsNumber) {
        need.awaitsNumber = false;
        need.lastMessage = Math.max(need.lastMessage, message);
      }
    }
  }

  /** Returns the next range for one receiver's own connection, or null for now. */
  synchronized @Nullable Range nextAlone(Need need, long nowNanos) {
    if (!started || need.ranges.isEmpty() || !needs.contains(need)) {
      return null;
    }
    if (need.weight > 0
        && (isGathering(nowNanos) || nowNanos - need.aloneFromNanos < 0 || sharesAny(need))) {
      return null;
    }
    Range next = need.ranges.get(0).head(chunkSize);
    need.ranges.remove(next);
    if (need.weight > 0) {
      demand.clear(next);
    }
    return next;
  }

  private boolean sharesAny(Need need) {
    for (int i = 0; need.unsharedInVersion != version && i < need.ranges.count(); i++) {
      if (demand.isShared(need.ranges.get(i))) {
        return true;
      }
    }
    need.unsharedInVersion = version;
    return false;
  }

  /** Once all of a need is sent, returns the channel's last message for it, or -1 if none was. */
  synchronized OptionalLong served(Need need) {
    return need.ranges.isEmpty() && !need.awaitsNumber
        ? OptionalLong.of(need.lastMessage)
        : OptionalLong.empty();
  }
}
