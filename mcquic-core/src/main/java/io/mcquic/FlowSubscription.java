package io.mcquic;

import io.mcquic.internal.client.ClientEndpoint;
import io.mcquic.internal.runtime.Futures;
import io.mcquic.internal.runtime.Link;
import io.mcquic.internal.runtime.Recipient;
import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Passes messages to a {@link Flow.Subscriber}, and holds them up while that has no demand. */
final class FlowSubscription implements Flow.Subscription, Recipient {
  /** Subscribes a recipient. */
  interface Opener {
    Subscription open(Recipient recipient) throws IOException;
  }

  private final Flow.Subscriber<? super Message> subscriber;
  private final ClientEndpoint client;
  private final ListenerAdapter messages;
  private String channel = "";

  // Guarded by this.
  private long demand;
  private boolean stopped;
  private boolean deliveryEnded;
  private @Nullable Throwable misuse;
  private @Nullable Subscription subscription;

  FlowSubscription(
      Flow.Subscriber<? super Message> subscriber, ClientEndpoint client, int streamAbove) {
    this.subscriber = Objects.requireNonNull(subscriber);
    this.client = client;
    messages = new ListenerAdapter(new Signals(), streamAbove);
  }

  void start(Opener opener, String channelOrLink) {
    subscriber.onSubscribe(this);
    client
        .callbacks()
        .execute(
            () -> {
              try {
                channel =
                    Link.isLink(channelOrLink)
                        ? Link.parse(channelOrLink).channel()
                        : channelOrLink;
                Subscription opened = opener.open(this);
                Futures.whenDone(opened.done(), this::finish);
                synchronized (this) {
                  subscription = opened;
                }
                closeIfStopped();
              } catch (IOException | RuntimeException e) {
                finish(e);
              }
            });
  }

  @Override
  public void request(long count) {
    synchronized (this) {
      if (count > 0) {
        demand = demand + count < 0 ? Long.MAX_VALUE : demand + count;
      } else if (!stopped) {
        misuse = new IllegalArgumentException("demand must be positive (rule 3.9), not " + count);
        stopped = true;
      }
      notifyAll();
    }
    closeIfStopped();
  }

  @Override
  public void cancel() {
    synchronized (this) {
      stopped = true;
    }
    closeIfStopped();
  }

  private void closeIfStopped() {
    Subscription toClose;
    synchronized (this) {
      toClose = stopped ? subscription : null;
    }
    if (toClose != null) {
      toClose.close();
    }
  }

  /** Once stopped, it waits for the closing that follows, so that no message counts as taken. */
  @Override
  public synchronized void awaitDemand() throws InterruptedException {
    while ((demand == 0 || stopped) && !deliveryEnded) {
      wait();
    }
  }

  @Override
  public synchronized void onCancel() {
    deliveryEnded = true;
    notifyAll();
  }

  @Override
  public void onMessage(long number, byte[] bytes) throws Exception {
    messages.onMessage(number, bytes);
  }

  @Override
  public void onLargeMessage(long number, InputStream bytes) throws Exception {
    messages.onLargeMessage(number, bytes);
  }

  @Override
  public void onLoss(long first, long count) throws Exception {
    messages.onLoss(first, count);
  }

  @Override
  public void attach(Consumer<CompletionStage<?>> defer) {
    messages.attach(defer);
  }

  @Override
  public void onRun(long run, boolean restarted) throws Exception {
    messages.onRun(run, restarted);
  }

  @Override
  public void onSnapshot() {
    messages.onSnapshot();
  }

  private void finish(@Nullable Throwable error) {
    Throwable signal;
    synchronized (this) {
      if (stopped && misuse == null) {
        return;
      }
      signal = misuse != null ? misuse : error;
    }
    if (signal == null) {
      subscriber.onComplete();
    } else {
      subscriber.onError(signal);
    }
  }

  private final class Signals implements MessageListener {
    @Override
    public void onMessage(Message message) {
      synchronized (FlowSubscription.this) {
        demand--;
      }
      subscriber.onNext(message);
    }

    @Override
    public void onLoss(long first, long count) {
      client.postLoss(channel, first, count);
    }
  }
}
