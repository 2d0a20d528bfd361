package io.mcquic.internal.channel.source.membership;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.SubscribeFrame;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The members that the source has dropped, and that may not know it yet. One that comes back with
 * its ticket is the same member, or learns that it was removed. Nobody waits for them, but the
 * window keeps the symbols of those that were cut off for as long as it has room.
 */
final class DroppedMembers {
  private static final int MAX_MEMBERS = 20_000;
  private static final long MEMORY = 600 * Time.SECOND;

  private record Entry(MemberState member, long at) {}

  private final Map<Long, Entry> entries = new LinkedHashMap<>();

  /** For each symbol from which some of them could go on, how many. */
  private final TreeMap<Long, Integer> wanted = new TreeMap<>();

  private long now;

  void add(MemberState member) {
    entries.put(member.id(), new Entry(member, now));
    if (member.departure() == Cause.CONNECTION_LOST) {
      wanted.merge(member.symbols, 1, Integer::sum);
    }
    if (entries.size() > MAX_MEMBERS) {
      remove(entries.values().iterator().next().member());
    }
  }

  @Nullable MemberState find(SubscribeFrame request) {
    Entry entry = entries.get(request.clientId());
    return entry != null && entry.member().ticket.equals(request.ticket()) ? entry.member() : null;
  }

  void remove(MemberState member) {
    if (entries.remove(member.id()) != null && member.departure() == Cause.CONNECTION_LOST) {
      wanted.computeIfPresent(member.symbols, (symbol, count) -> count > 1 ? count - 1 : null);
    }
  }

  /** Forgets the old, and returns the lowest retained symbol that any of the rest needs. */
  long neededSymbols(long floor, long time) {
    now = time;
    while (!entries.isEmpty() && now - entries.values().iterator().next().at() > MEMORY) {
      remove(entries.values().iterator().next().member());
    }
    Long lowest = wanted.isEmpty() ? null : wanted.ceilingKey(floor);
    return lowest == null ? Long.MAX_VALUE : lowest;
  }
}
