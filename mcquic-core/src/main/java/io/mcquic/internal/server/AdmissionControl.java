package io.mcquic.internal.server;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.runtime.Callbacks;
import io.mcquic.internal.runtime.Link;
import io.mcquic.internal.runtime.PeerIdentity;
import io.mcquic.internal.runtime.Reactor;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.Features;
import io.mcquic.internal.wire.Secret;
import io.mcquic.internal.wire.SubscribeFrame;
import io.mcquic.internal.wire.TokenBucket;
import java.util.ArrayDeque;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides on subscriptions, with the connections taking turns. Nothing about a channel leaves
 * before it has said yes.
 */
final class AdmissionControl {
  private static final Logger LOG = LoggerFactory.getLogger(AdmissionControl.class);

  /** A connection earns one try a second, and can save up this many. A refusal costs one. */
  private static final int TRIES = 5;

  private static final double COST_OF_SUCCESS = 0.001;
  private static final long PAUSE = 250 * Time.MILLI;

  private record Request(
      SubscribeFrame frame, ServerSubscription subscription, Publisher publisher) {}

  /** One connection's requests. */
  static final class Line {
    private final Queue<Request> requests = new ArrayDeque<>(1);
    private final TokenBucket tries = new TokenBucket(1, TRIES);
    private boolean busy;
  }

  private final Reactor reactor;
  private final Callbacks callbacks;
  private final Map<String, Publisher> channels;
  private final @Nullable Function<SubscribeRequest, Optional<PeerIdentity>> policy;
  private final ServerPeer.Registry peers = new ServerPeer.Registry();
  private final Queue<Line> turns = new ArrayDeque<>();
  private boolean asking;
  private long refused;
  private volatile long warnedAt = Time.LONG_AGO;

  AdmissionControl(
      Reactor reactor,
      Callbacks callbacks,
      Map<String, Publisher> channels,
      @Nullable Function<SubscribeRequest, Optional<PeerIdentity>> policy) {
    this.reactor = reactor;
    this.callbacks = callbacks;
    this.channels = channels;
    this.policy = policy;
  }

  long refused() {
    return refused;
  }

  void decide(SubscribeFrame frame, ServerSubscription subscription, boolean overLimit) {
    Publisher publisher = channels.get(frame.channel());
    Line line = subscription.owner().line();
    if (overLimit || line.requests.size() >= ServerPeer.MAX_SUBSCRIPTIONS) {
      refuse(
          subscription,
          Cause.LIMIT_REACHED,
          "a connection may have " + ServerPeer.MAX_SUBSCRIPTIONS + " subscriptions");
    } else if (publisher == null) {
      refuse(
          subscription,
          Cause.UNKNOWN_CHANNEL,
          "the server has no channel '" + frame.channel() + "'");
    } else {
      line.requests.add(new Request(frame, subscription, publisher));
      if (!line.busy) {
        queueUp(line);
        serve();
      }
    }
  }

  private static boolean isWithdrawn(Request request) {
    if (request.subscription().hasEnded()) {
      request.subscription().owner().onDecided(false);
    }
    return request.subscription().hasEnded();
  }

  private void queueUp(Line line) {
    line.busy = !line.requests.isEmpty();
    if (line.busy && line.tries.available(Reactor.now()) >= 1) {
      turns.add(line);
    } else if (line.busy) {
      var unused =
          reactor.schedule(
              () -> {
                queueUp(line);
                serve();
              },
              PAUSE);
    }
  }

  private void serve() {
    while (!asking && !turns.isEmpty()) {
      Line line = turns.remove();
      Request request = line.requests.remove();
      if (isWithdrawn(request)) {
        queueUp(line);
        continue;
      }
      SubscribeRequest asked = describe(request);
      Function<SubscribeRequest, Optional<PeerIdentity>> callback = policy;
      if (callback == null) {
        conclude(line, request, asked.hasLinkToken() ? PeerIdentity.UNKNOWN : null);
        continue;
      }
      asking = true;
      callbacks.execute(
          () -> {
            PeerIdentity identity = ask(callback, asked);
            reactor.execute(
                () -> {
                  asking = false;
                  conclude(line, request, identity);
                  serve();
                });
          });
    }
  }

  private static SubscribeRequest describe(Request request) {
    SubscribeFrame frame = request.frame();
    Link link = request.publisher().link();
    boolean forwarder = frame.features().has(Features.FORWARDER);
    boolean right =
        frame.token().equals(link.token())
            || (forwarder && frame.token().equals(link.forForwarders().token()));
    return new SubscribeRequest(
        request.subscription().owner().address(), frame.channel(), frame.token(), right, forwarder);
  }

  private String refusalOf(Request request) {
    if (policy != null) {
      return "the server did not admit this receiver";
    }
    Secret token = request.frame().token();
    return token.equals(request.publisher().link().forForwarders().token())
        ? "this link is for forwarders, and does not let a host subscribe"
        : Link.refusalOf(token);
  }

  private @Nullable PeerIdentity ask(
      Function<SubscribeRequest, Optional<PeerIdentity>> callback, SubscribeRequest asked) {
    try {
      return callback.apply(asked).orElse(null);
    } catch (Exception | Error e) {
      if (Reactor.now() - warnedAt > 10 * Time.SECOND) {
        warnedAt = Reactor.now();
        LOG.warn("The admission callback failed, so the receiver is refused", e);
      }
      return null;
    }
  }

  private void conclude(Line line, Request request, @Nullable PeerIdentity identity) {
    ServerSubscription subscription = request.subscription();
    line.tries.charge(identity == null ? 1 : COST_OF_SUCCESS);
    if (identity == null) {
      refuse(subscription, Cause.NOT_ADMITTED, refusalOf(request));
    } else if (!isWithdrawn(request)) {
      boolean admitted =
          request.publisher().members().admit(request.frame(), subscription, identity, peers);
      refused += admitted ? 0 : 1;
      subscription.owner().onDecided(admitted);
    }
    queueUp(line);
  }

  private void refuse(ServerSubscription subscription, Cause cause, String text) {
    refused++;
    subscription.refuse(cause, text);
    subscription.owner().onDecided(false);
  }
}
