package io.mcquic.internal.server;

import io.mcquic.internal.channel.source.Source;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/** The callers that wait for a channel's members to come, or for its key to change. */
final class Waiters {
  private record MemberWait(int count, CompletableFuture<Boolean> reached) {}

  private record KeyWait(long number, CompletableFuture<Long> inUse) {}

  private final Source source;
  private final Executor callbacks;
  private final List<MemberWait> memberWaits = new ArrayList<>();
  private final ArrayDeque<KeyWait> keyWaits = new ArrayDeque<>();

  Waiters(Source source, Executor callbacks) {
    this.source = source;
    this.callbacks = callbacks;
  }

  void awaitMembers(int count, CompletableFuture<Boolean> reached) {
    memberWaits.add(new MemberWait(count, reached));
  }

  void awaitKey(long number, CompletableFuture<Long> inUse) {
    keyWaits.add(new KeyWait(number, inUse));
  }

  /** Answers those whose wait is over, or everybody once the channel is closed. */
  void settle(boolean closed) {
    if (!memberWaits.isEmpty()) {
      int count = source.memberCount();
      memberWaits.removeIf(
          wait -> {
            if (closed || count >= wait.count()) {
              wait.reached().complete(!closed);
            }
            return wait.reached().isDone();
          });
    }
    long number = source.keyNumber();
    while (!keyWaits.isEmpty() && (closed || keyWaits.element().number() <= number)) {
      KeyWait wait = keyWaits.remove();
      callbacks.execute(
          wait.number() <= number
              ? () -> wait.inUse().complete(number)
              : () -> wait.inUse().completeExceptionally(Publisher.closedFailure()));
    }
  }
}
