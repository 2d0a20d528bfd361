package io.mcquic.files.internal.receive;

import io.mcquic.Event;
import io.mcquic.McquicClient;
import io.mcquic.McquicException;
import io.mcquic.MessageListener;
import io.mcquic.QuicStream;
import io.mcquic.Reason;
import io.mcquic.Subscription;
import io.mcquic.SubscriptionOptions;
import io.mcquic.SubscriptionStats;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;

/**
 * A receiver's subscriptions to one channel, on a client that it shares with the application.
 * Thread-safe.
 */
public final class SharedClient {
  /** The group's traffic can keep a slow host from connecting until the others have finished. */
  private static final long DROWNED_NANOS = TimeUnit.MINUTES.toNanos(10);

  private static final long DEPENDANTS_POLL_MILLIS = 20;

  private final McquicClient shared;
  private final String channelOrLink;
  private final SubscriptionOptions options;
  private final SubscriptionOptions unicastOptions;
  private final List<Subscription> subscriptions = new CopyOnWriteArrayList<>();
  private final AtomicInteger outages = new AtomicInteger();
  private final Semaphore admitting = new Semaphore(1);

  /** The shared one, or a replacement of our own once that has given up on a flooded link. */
  private volatile McquicClient client;

  private Runnable stopListening = () -> {};
  private boolean closed;
  private volatile String channel = "";
  private volatile boolean connected = true;
  private volatile boolean slow;

  public SharedClient(
      McquicClient client, String channelOrLink, SubscriptionOptions.Builder builder) {
    this.shared = client;
    this.client = client;
    this.channelOrLink = channelOrLink;
    options = builder.build();
    unicastOptions = builder.multicast(false).build();
  }

  synchronized void open() {
    stopListening = shared.addEventListener(this::onEvent);
  }

  private void onEvent(Event event) {
    if (event.kind() == Event.Kind.DISCONNECTED) {
      connected = false;
      outages.incrementAndGet();
    } else if (event.kind() == Event.Kind.RECONNECTED) {
      connected = true;
    } else if (event.reason() == Reason.SLOW_LINK || event.reason() == Reason.SLOW_CONSUMER) {
      if (event.channel().orElse("").equals(channel)) {
        slow = true;
      }
    }
  }

  /** Returns the channel's name, once it has admitted a subscription. */
  String channel() {
    return channel;
  }

  Subscription subscribe(MessageListener listener) throws IOException {
    Subscription subscription;
    try {
      subscription = client.subscribe(channelOrLink, options, listener);
    } catch (IllegalArgumentException e) {
      // The link is malformed, or another server's.
      throw new IOException(e.getMessage(), e);
    }
    channel = subscription.channel();
    subscriptions.add(subscription);
    return subscription;
  }

  QuicStream openStream() throws IOException {
    return client.openStream();
  }

  public List<SubscriptionStats> stats() {
    List<SubscriptionStats> all = new ArrayList<>();
    for (Subscription subscription : subscriptions) {
      all.add(subscription.stats());
    }
    return all;
  }

  /** Returns how often the connection has broken. */
  public int outages() {
    return outages.get();
  }

  boolean isConnected() {
    return connected;
  }

  boolean isSlow() {
    return slow;
  }

  /** Subscribing also waits for the connection, and tells when the client has given it up. */
  void regainAdmission(BooleanSupplier hopeless) throws Fault, InterruptedException {
    admitting.acquire();
    try {
      for (Subscription subscription : subscriptions) {
        if (!subscription.done().isDone()) {
          return;
        }
      }
      subscribeBriefly(hopeless);
    } finally {
      admitting.release();
    }
  }

  private void subscribeBriefly(BooleanSupplier hopeless) throws Fault {
    long giveUpAt = System.nanoTime() + DROWNED_NANOS;
    for (boolean redial = false; ; redial = true) {
      try {
        if (redial) {
          replace(shared.connectAgain());
        }
        client.subscribe(channelOrLink, unicastOptions, message -> {}).close();
        return;
      } catch (IOException e) {
        Reason reason = e instanceof McquicException known ? known.reason() : Reason.NONE;
        if (reason == Reason.UNKNOWN_CHANNEL) {
          throw new Fault(Fault.Kind.CONNECTION, "the sender has ended the transfer");
        }
        if ((reason != Reason.CONNECTION_LOST && reason != Reason.UNREACHABLE)
            || !isDrowned()
            || hopeless.getAsBoolean()
            || System.nanoTime() - giveUpAt > 0) {
          throw Fault.of(e);
        }
      }
    }
  }

  private boolean isDrowned() {
    return slow || subscriptions.stream().anyMatch(each -> each.stats().loss() > 0.5);
  }

  private synchronized void replace(McquicClient replacement) {
    letGo();
    client = replacement;
    stopListening = replacement.addEventListener(this::onEvent);
    connected = true;
    if (closed) {
      letGo();
    }
  }

  private void letGo() {
    stopListening.run();
    if (!client.equals(shared)) {
      client.close();
    }
  }

  /** Waits until no other host gets its packets from this one. An interrupt ends the wait. */
  void awaitDependants() {
    for (Subscription subscription : subscriptions) {
      while (!subscription.done().isDone() && subscription.stats().forwardedTo() > 0) {
        try {
          subscription.done().get(DEPENDANTS_POLL_MILLIS, TimeUnit.MILLISECONDS);
        } catch (TimeoutException
            | ExecutionException e) { // The loop's condition tells how it stands.
        } catch (InterruptedException e) {
          return;
        }
      }
    }
  }

  /** Ends the subscriptions. */
  void leave() {
    for (Subscription subscription : subscriptions) {
      subscription.close();
    }
  }

  synchronized void close() {
    closed = true;
    letGo();
  }
}
