package io.mcquic.internal.client;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.runtime.Futures;
import io.mcquic.internal.runtime.Reactor;
import io.mcquic.internal.unicast.Connection;
import io.mcquic.internal.unicast.HandshakeException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Tries a server's addresses in turn, and keeps the first that connects (RFC 8305). On the loop.
 */
final class HappyEyeballs {
  /** Opens the socket for one attempt. */
  interface Opener {
    ClientConnection open(InetSocketAddress server, Duration timeout) throws IOException;
  }

  /** Hears once how it went, unless the attempts are cancelled. */
  interface Outcome {
    void onConnected(ClientConnection attempt, Connection connection);

    void onFailed(InetSocketAddress server, Throwable error);
  }

  private static final long ATTEMPT_DELAY = 250 * Time.MILLI;

  private record Miss(InetSocketAddress server, Throwable error) {
    /** An answer says more than silence, and silence more than a missing route. */
    int weight() {
      return error instanceof HandshakeException e
          ? e.kind() == HandshakeException.Kind.TIMEOUT ? 1 : 2
          : 0;
    }
  }

  private final Reactor reactor;
  private final Queue<InetSocketAddress> untried;
  private final Opener opener;
  private final Outcome outcome;
  private final long deadline;
  private final List<ClientConnection> running = new ArrayList<>();
  private @Nullable Future<?> timer;
  private @Nullable Miss mostTelling;

  HappyEyeballs(
      Reactor reactor,
      List<InetSocketAddress> addresses,
      Duration timeout,
      Opener opener,
      Outcome outcome) {
    this.reactor = reactor;
    this.opener = opener;
    this.outcome = outcome;
    untried = alternateFamilies(addresses);
    deadline = Reactor.now() + timeout.toNanos();
  }

  private static Queue<InetSocketAddress> alternateFamilies(List<InetSocketAddress> addresses) {
    Queue<InetSocketAddress> preferred = new ArrayDeque<>();
    Queue<InetSocketAddress> others = new ArrayDeque<>();
    int length = addresses.get(0).getAddress().getAddress().length;
    for (InetSocketAddress address : addresses) {
      (address.getAddress().getAddress().length == length ? preferred : others).add(address);
    }
    Queue<InetSocketAddress> order = new ArrayDeque<>();
    while (order.size() < addresses.size()) {
      for (Queue<InetSocketAddress> family : List.of(preferred, others)) {
        if (!family.isEmpty()) {
          order.add(family.remove());
        }
      }
    }
    return order;
  }

  /** Starts on the next address, beside those that are still being tried. */
  void tryNext() {
    stopTimer();
    InetSocketAddress server = untried.poll();
    if (server == null) {
      if (running.isEmpty() && mostTelling != null) {
        outcome.onFailed(mostTelling.server(), mostTelling.error());
      }
      return;
    }
    try {
      long millis = Math.max(1, (deadline - Reactor.now() + Time.MILLI - 1) / Time.MILLI);
      ClientConnection attempt = opener.open(server, Duration.ofMillis(millis));
      running.add(attempt);
      timer = reactor.schedule(this::tryNext, ATTEMPT_DELAY);
      CompletableFuture<Connection> handshake = attempt.connect();
      Futures.whenDone(
          handshake, error -> reactor.execute(() -> onDone(attempt, handshake, error)));
    } catch (IOException e) {
      onMiss(new Miss(server, e));
    }
  }

  private void onDone(
      ClientConnection attempt,
      CompletableFuture<Connection> handshake,
      @Nullable Throwable error) {
    if (!running.remove(attempt)) {
      return;
    }
    if (error == null) {
      cancel();
      outcome.onConnected(attempt, handshake.join());
    } else {
      attempt.close();
      onMiss(new Miss(attempt.server(), error));
    }
  }

  private void onMiss(Miss miss) {
    if (mostTelling == null || miss.weight() > mostTelling.weight()) {
      mostTelling = miss;
    }
    tryNext();
  }

  void cancel() {
    stopTimer();
    untried.clear();
    running.forEach(ClientConnection::close);
    running.clear();
  }

  private void stopTimer() {
    if (timer != null) {
      timer.cancel(false);
      timer = null;
    }
  }
}
