package io.mcquic;

import io.mcquic.internal.client.Subscriber;
import io.mcquic.internal.runtime.Futures;
import io.mcquic.internal.wire.ChannelInfo;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A client's membership in a channel. It outlasts outages and changes of path. Thread-safe. */
public final class Subscription implements AutoCloseable {
  private final Subscriber subscriber;

  Subscription(Subscriber subscriber) {
    this.subscriber = subscriber;
  }

  /** Returns the channel's name. */
  public String channel() {
    return subscriber.channel();
  }

  /** Returns the channel's multicast group and its UDP port. */
  public InetSocketAddress group() {
    return subscriber.info().group();
  }

  /** Returns the channel's expiration timer, or nothing if the channel is complete. */
  public Optional<Duration> expiration() {
    return Optional.of(subscriber.info())
        .filter(ChannelInfo::isTimely)
        .map(info -> Duration.ofMillis(info.expirationMs()));
  }

  /** Joins the multicast path, or leaves it for unicast. No message is lost or doubled by that. */
  public void setMulticast(boolean enabled) {
    subscriber.setMulticast(enabled);
  }

  /** Returns the subscription's statistics, which stay available after its end. */
  public SubscriptionStats stats() {
    return new SubscriptionStats(
        subscriber.snapshot(), subscriber.info(), subscriber.interfaceName());
  }

  /**
   * Returns a future that completes after the listener's last call: normally if the channel
   * finished or the subscription was closed, and otherwise with a {@link McquicException}. It
   * completes on a callback thread, unless it is complete when returned.
   */
  public CompletableFuture<@Nullable Void> done() {
    return McquicException.<@Nullable Void, @Nullable Void>translating(
        subscriber.done(), unused -> null);
  }

  /**
   * Returns why it has ended, or nothing before {@link #done()}. That tells {@link Reason#FINISHED}
   * from {@link Reason#UNSUBSCRIBED}, which both complete it normally.
   */
  public Optional<Reason> ending() {
    return Optional.of(Reason.of(subscriber.ending())).filter(reason -> reason != Reason.NONE);
  }

  /**
   * Waits for {@link #done()}, and throws what that fails with. Not for use inside the listener.
   */
  public void awaitEnd() throws IOException {
    Futures.await(done());
  }

  /**
   * Leaves the channel. A call of the listener that is under way may finish; no other follows. On
   * an ordered subscription, that call's message counts as confirmed.
   */
  @Override
  public void close() {
    subscriber.close();
  }

  @Override
  public String toString() {
    return "subscription to '" + channel() + "'";
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Subscription that && that.subscriber.equals(subscriber);
  }

  @Override
  public int hashCode() {
    return subscriber.hashCode();
  }
}
