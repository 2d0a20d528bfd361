package io.mcquic;

import io.mcquic.internal.client.Subscriber;
import io.mcquic.internal.runtime.Names;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Takes one copy of a channel from its sender, and passes it on to the receivers of its site: by
 * multicast where that works, else as copies. It holds no key, so it can neither read nor forge.
 * Receivers need no setting, and go another way if it fails.
 *
 * <pre>{@code
 * try (var client = McquicClient.connect(link)) {
 *   client.forward().awaitEnd();
 * }
 * }</pre>
 *
 * <p>It outlasts outages and restarts of the sender as a subscription does. Thread-safe.
 */
public final class Forwarder implements AutoCloseable {
  private final Subscriber subscriber;
  private final Subscription place;

  Forwarder(Subscriber subscriber) {
    this.subscriber = subscriber;
    place = new Subscription(subscriber);
  }

  /** Returns the channel's name. */
  public String channel() {
    return place.channel();
  }

  /** Returns the address and UDP port on which members ask for packets. */
  public InetSocketAddress address() {
    return Objects.requireNonNull(subscriber.forwardingAddress());
  }

  /** Returns whether it has a connection to the sender now. */
  public boolean isConnected() {
    return subscriber.snapshot().connected();
  }

  /** Returns how many members it serves now. */
  public int members() {
    return subscriber.snapshot().forwardedTo();
  }

  /** Returns the UDP payload that it has passed on. */
  public long forwardedBytes() {
    return subscriber.snapshot().forwardedBytes();
  }

  /**
   * Returns a future that completes normally if the channel finished or this was closed, and
   * otherwise with a {@link McquicException}.
   */
  public CompletableFuture<@Nullable Void> done() {
    return place.done();
  }

  /** Waits for {@link #done()}, and throws what that fails with. */
  public void awaitEnd() throws IOException {
    place.awaitEnd();
  }

  /** Stops forwarding. Its members lose nothing by that. */
  @Override
  public void close() {
    place.close();
  }

  @Override
  public String toString() {
    return "forwarder of '" + channel() + "' on " + Names.of(address());
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Forwarder that && that.place.equals(place);
  }

  @Override
  public int hashCode() {
    return place.hashCode();
  }
}
