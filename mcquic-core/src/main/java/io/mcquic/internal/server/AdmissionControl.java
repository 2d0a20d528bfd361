package io.mcquic.internal.server;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.runtime.Callbacks;
import io.mcquic.internal.runtime.Link;
import io.mcquic.internal.runtime.Reactor;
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
final class AdmissionControl {
  private static final Logger LOG = LoggerFactory.getLogger(AdmissionControl.class);
  private static final int MAX_WAITING = 4096;

  private final Reactor reactor;
  private final Map<String, Publisher> channels;
  private final @Nullable Predicate<SubscribeRequest> policy;
  private final Executor serial;
  private long refused;
  private volatile long warnedAt = Time.LONG_AGO;

  AdmissionControl(
      Reactor reactor,
      Callbacks callbacks,
      Map<String, Publisher> channels,
      @Nullable Predicate<SubscribeRequest> policy) {
    this.reactor = reactor;
    this.channels = channels;
    this.policy = policy;
    serial = callbacks.serial(MAX_WAITING);
  }

  long refused() {
    return refused;
  }

  void decide(SubscribeFrame request, ServerSubscription subscription, boolean overLimit) {
    Publisher publisher = channels.get(request.channel());
    if (overLimit) {
      refuse(
          subscription,
          Cause.LIMIT_REACHED,
          "a connection may have " + ServerConnection.MAX_SUBSCRIPTIONS + " subscriptions");
      return;
    }
    if (publisher == null) {
      refuse(
          subscription,
          Cause.UNKNOWN_CHANNEL,
          "the server has no channel '" + request.channel() + "'");
      return;
    }
    SubscribeRequest asked =
        new SubscribeRequest(
            subscription.owner().address(),
            request.channel(),
            request.token(),
            request.token().equals(publisher.link().token()));
    Predicate<SubscribeRequest> callback = policy;
    if (callback == null) {
      conclude(
          asked.hasLinkToken(), Link.refusalOf(request.token()), publisher, request, subscription);
      return;
    }
    try {
      serial.execute(
          () -> {
            boolean accepted = ask(callback, asked);
            reactor.execute(
                () ->
                    conclude(
                        accepted,
                        "the server did not admit this receiver",
                        publisher,
                        request,
                        subscription));
          });
    } catch (RejectedExecutionException e) {
      refuse(subscription, Cause.LIMIT_REACHED, "too many receivers are waiting for admission");
    }
  }

  private boolean ask(Predicate<SubscribeRequest> callback, SubscribeRequest asked) {
    try {
      return callback.test(asked);
    } catch (Exception | Error e) {
      if (Reactor.now() - warnedAt > 10 * Time.SECOND) {
        warnedAt = Reactor.now();
        LOG.warn("The admission callback failed, so the receiver is refused", e);
      }
      return false;
    }
  }

  private void conclude(
      boolean accepted,
      String refusal,
      Publisher publisher,
      SubscribeFrame request,
      ServerSubscription subscription) {
    if (!accepted) {
      refuse(subscription, Cause.NOT_ADMITTED, refusal);
    } else if (subscription.hasEnded()) {
      subscription.owner().onDecided(false);
    } else {
      boolean admitted = publisher.admit(request, subscription);
      refused += admitted ? 0 : 1;
      subscription.owner().onDecided(admitted);
    }
  }

  private void refuse(ServerSubscription subscription, Cause cause, String text) {
    refused++;
    subscription.refuse(cause, text);
    subscription.owner().onDecided(false);
  }
}
