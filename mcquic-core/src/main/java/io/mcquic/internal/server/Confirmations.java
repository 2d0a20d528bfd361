package io.mcquic.internal.server;

import io.mcquic.internal.channel.source.Source;
import io.mcquic.internal.runtime.MemberHandle;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** The callers that wait until a channel's members have consumed its messages. */
public final class Confirmations {
  /** So many departures are remembered between two receipts, or as many as the group ever had. */
  private static final int MIN_REMEMBERED = 256;

  /** Who has confirmed so many messages, and who went away without. */
  public record Result(long messages, List<MemberHandle> confirmed, List<MemberHandle> failed) {}

  private record Waiter(long messages, CompletableFuture<Result> future) {}

  private final Source source;
  private final Executor callbacks;
  private final PriorityQueue<Waiter> waiters =
      new PriorityQueue<>(Comparator.comparingLong(Waiter::messages));
  private final ArrayDeque<ServerMember> departed = new ArrayDeque<>();
  private int remembered = MIN_REMEMBERED;

  Confirmations(Source source, Executor callbacks) {
    this.source = source;
    this.callbacks = callbacks;
  }

  void await(long messages, CompletableFuture<Result> future) {
    waiters.add(new Waiter(messages, future));
    source.requestReports(messages);
  }

  void onDeparture(ServerMember member) {
    remembered = Math.max(remembered, source.memberCount() + 1);
    if (departed.size() >= remembered) {
      departed.removeFirst();
    }
    departed.addLast(member);
  }

  /** Answers those whose messages are confirmed, or everybody once the channel is closed. */
  void settle(Collection<ServerMember> members, boolean closed) {
    boolean answered = false;
    while (!waiters.isEmpty()
        && (closed || waiters.element().messages() <= source.confirmedMessages())) {
      Waiter waiter = waiters.remove();
      List<MemberHandle> confirmed = new ArrayList<>();
      List<MemberHandle> failed = new ArrayList<>();
      for (Collection<ServerMember> some : List.of(departed, members)) {
        for (ServerMember member : some) {
          (source.snapshot(member.state).confirmedMessages() >= waiter.messages()
                  ? confirmed
                  : failed)
              .add(member);
        }
      }
      callbacks.execute(
          () -> waiter.future().complete(new Result(waiter.messages(), confirmed, failed)));
      answered = true;
    }
    if (answered) {
      departed.clear();
    }
  }
}
