package io.mcquic;

import io.mcquic.internal.endpoint.ClientEndpoint;
import io.mcquic.internal.endpoint.Futures;
import io.mcquic.internal.endpoint.Link;
import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.Flow;
import org.jspecify.annotations.Nullable;

/**
 * A listener that passes messages to a {@link Flow.Subscriber}, and blocks while that has no
 * demand.
 */
final class FlowSubscription implements Flow.Subscription, MessageListener {
  /** Subscribes a listener. */
  interface Opener {
    Subscription open(MessageListener listener) throws IOException;
  }

  private final Flow.Subscriber<? super Message> subscriber;
  private final ClientEndpoint client;
  private String channel = "";

  // Guarded by this.
  private long demand;
  private boolean stopped;
  private @Nullable Throwable misuse;
  private @Nullable Subscription subscription;

  FlowSubscription(Flow.Subscriber<? super Message> subscriber, ClientEndpoint client) {
    this.subscriber = Objects.requireNonNull(subscriber);
    this.client = client;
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
      notifyAll();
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

  @Override
  public void onMessage(Message message) throws InterruptedException {
    synchronized (this) {
      while (demand == 0 && !stopped) {
        wait();
      }
      if (stopped) {
        return;
      }
      demand--;
    }
    subscriber.onNext(message);
  }

  @Override
  public void onLoss(long first, long count) {
    client.postLoss(channel, first, count);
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
}
