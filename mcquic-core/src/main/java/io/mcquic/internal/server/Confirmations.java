package io.mcquic.internal.server;

import io.mcquic.internal.channel.source.Source;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.runtime.MemberHandle;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** The callers that wait until a channel's members have consumed its messages. */
public final class Confirmations {
  /** So many departures are remembered, or as many as the group ever had. */
  private static final int MIN_REMEMBERED = 256;

  /** So many are remembered for receipts that are still open. */
  private static final int MAX_REMEMBERED = 1 << 16;

  /**
   * What has become of so many messages.
   *
   * @param confirmed the present and the lately departed that have consumed them or their loss
   * @param failed the rest of those
   * @param complete all remembered members that have each message
   * @param incomplete the rest of those
   * @param forgotten whether a member that is no longer remembered lacked any
   */
  public record Result(
      long messages,
      List<MemberHandle> confirmed,
      List<MemberHandle> failed,
      List<MemberHandle> complete,
      List<MemberHandle> incomplete,
      boolean forgotten) {}

  /** It reports the departures from {@code since} on as news. */
  private record Waiter(long messages, long since, CompletableFuture<Result> future) {}

  private record Departure(long number, ServerMember member) {}

  private final Source source;
  private final Executor callbacks;
  private final PriorityQueue<Waiter> waiters =
      new PriorityQueue<>(Comparator.comparingLong(Waiter::messages));
  private final Map<Long, Departure> departed = new LinkedHashMap<>();
  private int remembered = MIN_REMEMBERED;
  private long departures;
  private long reported;

  /** All forgotten members had each message below this. */
  private long forgottenHad = Long.MAX_VALUE;

  Confirmations(Source source, Executor callbacks) {
    this.source = source;
    this.callbacks = callbacks;
  }

  void await(long messages, CompletableFuture<Result> future) {
    waiters.add(new Waiter(messages, reported, future));
    source.requestReports(messages);
  }

  /** One that was dropped and is back counts as present. */
  void onArrival(ServerMember member) {
    departed.remove(member.id());
  }

  void onDeparture(ServerMember member) {
    remembered = Math.max(remembered, source.memberCount() + 1);
    departed.put(member.id(), new Departure(departures++, member));
    Iterator<Departure> oldest = departed.values().iterator();
    while (departed.size() > remembered) {
      Departure first = oldest.next();
      if (departed.size() <= MAX_REMEMBERED
          && waiters.stream().anyMatch(waiter -> waiter.since() <= first.number())) {
        return;
      }
      MemberState state = first.member().state;
      forgottenHad = Math.min(forgottenHad, Math.min(state.messages, state.firstMissing));
      oldest.remove();
    }
  }

  /** Answers those whose messages are confirmed, or everybody once the channel is closed. */
  void settle(Collection<ServerMember> members, boolean closed) {
    while (!waiters.isEmpty()
        && (closed || waiters.element().messages() <= source.confirmedMessages())) {
      Waiter waiter = waiters.remove();
      Result result =
          new Result(
              waiter.messages(),
              new ArrayList<>(),
              new ArrayList<>(),
              new ArrayList<>(),
              new ArrayList<>(),
              forgottenHad < waiter.messages());
      for (Departure departure : departed.values()) {
        sort(departure.member(), departure.number() >= waiter.since(), result);
      }
      members.forEach(member -> sort(member, true, result));
      callbacks.execute(() -> waiter.future().complete(result));
      reported = departures;
    }
  }

  private static void sort(ServerMember member, boolean news, Result result) {
    (member.state.hasAllBelow(result.messages()) ? result.complete() : result.incomplete())
        .add(member);
    if (news) {
      (member.state.messages >= result.messages() ? result.confirmed() : result.failed())
          .add(member);
    }
  }
}
