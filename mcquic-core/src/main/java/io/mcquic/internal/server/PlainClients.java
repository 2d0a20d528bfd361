package io.mcquic.internal.server;

import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.runtime.Callbacks;
import io.mcquic.internal.runtime.EventDispatcher;
import io.mcquic.internal.runtime.FramePath;
import io.mcquic.internal.runtime.Futures;
import io.mcquic.internal.runtime.Reactor;
import io.mcquic.internal.runtime.Subscriber;
import io.mcquic.internal.unicast.Connection;
import io.mcquic.internal.unicast.Stream;
import io.mcquic.internal.wire.SubscribeFrame;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** A server's clients that lack the extension, from their requests to their leaving. */
final class PlainClients {
  /** Each request takes a thread until it is read, and no longer than {@link #REQUEST_TIME}. */
  private static final int MAX_REQUESTS = 32;

  private static final long REQUEST_TIME = 5 * Time.SECOND;

  /** They do not confirm, so closing gives them this long to read the end and leave. */
  private static final long FAREWELL = 2 * Time.SECOND;

  private final Subscriber.Host host;
  private final AdmissionControl admission;
  private final Map<String, SourceAuthenticator> authenticators = new HashMap<>();
  private final Map<ServerConnection, CompletableFuture<Boolean>> departures =
      new ConcurrentHashMap<>();
  private int requests;

  PlainClients(Reactor reactor, Callbacks callbacks, AdmissionControl admission) {
    this.admission = admission;
    Subscriber.Joiner never =
        (info, onData, onAuth) -> {
          throw new IOException("a stand-in does not join");
        };
    host =
        new Subscriber.Host(
            reactor, callbacks, new EventDispatcher(null, callbacks), never, ended -> {});
  }

  /** Off the loop: waits a little for all to leave. An interrupt is kept, and ends the wait. */
  void awaitDepartures() {
    try {
      Futures.completesWithin(
          CompletableFuture.allOf(departures.values().toArray(new CompletableFuture<?>[0])),
          FAREWELL);
    } catch (InterruptedIOException e) {
      // Closing goes on, only sooner.
    }
  }

  // The rest runs on the loop.

  /** Lets the stand-ins verify a channel's algorithm. */
  void addAlgorithm(SourceAuthenticator authenticator) {
    authenticators.put(authenticator.algorithm(), authenticator);
  }

  /** Starts to read a request, or refuses it and returns null. */
  @Nullable PlainSubscription serve(ServerConnection owner, Connection connection, Stream request) {
    if (requests >= MAX_REQUESTS) {
      request.reset(FramePath.REFUSED);
      admission.countRefusal();
      return null;
    }
    requests++;
    owner.onUndecided();
    departures.put(owner, new CompletableFuture<>());
    PlainSubscription plain = new PlainSubscription(host, admission, owner, connection);
    Reactor reactor = host.reactor();
    Future<?> timeout = reactor.schedule(() -> request.reset(FramePath.REFUSED), REQUEST_TIME);
    host.callbacks()
        .execute(
            () -> {
              Optional<SubscribeFrame> read = PlainSubscription.readRequest(request);
              reactor.execute(
                  () -> {
                    timeout.cancel(false);
                    onRequest(owner, plain, read);
                  });
            });
    return plain;
  }

  private void onRequest(
      ServerConnection owner, PlainSubscription plain, Optional<SubscribeFrame> request) {
    requests--;
    if (request.isEmpty()) {
      owner.onViolation("a request is the channel's name, a line feed and the token");
    } else if (departures.containsKey(owner)) {
      plain.start(request.get(), List.copyOf(authenticators.values()));
    }
  }

  void onClosed(ServerConnection connection) {
    CompletableFuture<Boolean> departure = departures.remove(connection);
    if (departure != null) {
      departure.complete(true);
    }
  }
}
