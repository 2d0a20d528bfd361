package io.mcquic.internal.endpoint;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.SubscribeFrame;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decides on subscriptions. Nothing about a channel leaves before it has said yes. */
final class Gatekeeper {
  private static final Logger LOG = LoggerFactory.getLogger(Gatekeeper.class);
  private static final int MAX_WAITING = 4096;

  private final Reactor reactor;
  private final Map<String, Publisher> channels;
  private final @Nullable Predicate<Applicant> admission;
  private final Executor serial;
  private long refused;
  private volatile long warnedAt = Time.LONG_AGO;

  Gatekeeper(
      Reactor reactor,
      Callbacks callbacks,
      Map<String, Publisher> channels,
      @Nullable Predicate<Applicant> admission) {
    this.reactor = reactor;
    this.channels = channels;
    this.admission = admission;
    serial = callbacks.serial(MAX_WAITING);
  }

  long refused() {
    return refused;
  }

  void countRefusal() {
    refused++;
  }

  void decide(SubscribeFrame request, Seat seat, boolean overLimit) {
    Publisher publisher = channels.get(request.channel());
    if (overLimit) {
      refuse(
          seat,
          Cause.LIMIT_REACHED,
          "a connection may have " + ServerConnection.MAX_SUBSCRIPTIONS + " subscriptions");
      return;
    }
    if (publisher == null) {
      refuse(seat, Cause.UNKNOWN_CHANNEL, "the server has no channel '" + request.channel() + "'");
      return;
    }
    Applicant applicant =
        new Applicant(
            seat.owner().address(),
            request.channel(),
            request.token(),
            request.token().equals(publisher.link().token()));
    Predicate<Applicant> callback = admission;
    if (callback == null) {
      conclude(
          applicant.hasLinkToken(),
          "the token is wrong: check that the link is whole and current",
          publisher,
          request,
          seat);
      return;
    }
    try {
      serial.execute(
          () -> {
            boolean accepted = ask(callback, applicant);
            reactor.execute(
                () ->
                    conclude(
                        accepted,
                        "the server did not admit this receiver",
                        publisher,
                        request,
                        seat));
          });
    } catch (RejectedExecutionException e) {
      refuse(seat, Cause.LIMIT_REACHED, "too many receivers are waiting for admission");
    }
  }

  private boolean ask(Predicate<Applicant> callback, Applicant applicant) {
    try {
      return callback.test(applicant);
    } catch (Exception | Error e) {
      if (Reactor.now() - warnedAt > 10 * Time.SECOND) {
        warnedAt = Reactor.now();
        LOG.warn("The admission callback failed, so the receiver is refused", e);
      }
      return false;
    }
  }

  private void conclude(
      boolean accepted, String refusal, Publisher publisher, SubscribeFrame request, Seat seat) {
    if (!accepted) {
      refuse(seat, Cause.NOT_ADMITTED, refusal);
    } else if (seat.isVacated()) {
      seat.owner().onDecided(false);
    } else {
      boolean seated = publisher.admit(request, seat);
      refused += seated ? 0 : 1;
      seat.owner().onDecided(seated);
    }
  }

  private void refuse(Seat seat, Cause cause, String text) {
    refused++;
    seat.refuse(cause, text);
    seat.owner().onDecided(false);
  }
}
