package io.mcquic.examples.internal.live;

import io.mcquic.Event;
import io.mcquic.McquicClient;
import io.mcquic.Message;
import io.mcquic.MessageListener;
import io.mcquic.Subscription;
import io.mcquic.SubscriptionOptions;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Report;
import io.mcquic.examples.internal.console.Text;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Passes each message on as a datagram, or to standard output, until either end is stopped. */
public final class RelayReceiver implements MessageListener {
  private static final long WARNING_NANOS = TimeUnit.SECONDS.toNanos(5);

  private final @Nullable Outlet target;
  private final Console console;
  private final CompletableFuture<Problem> outputFailure = new CompletableFuture<>();
  private final AtomicLong datagrams = new AtomicLong();
  private final AtomicLong bytes = new AtomicLong();
  private final AtomicLong lost = new AtomicLong();
  private long warnedNanos = System.nanoTime() - WARNING_NANOS;

  /** Without a target, the datagrams' bytes go to standard output. */
  public RelayReceiver(@Nullable Outlet target, Console console) {
    this.target = target;
    this.console = console;
  }

  /** Returns when the sender has finished, or this thread is interrupted. */
  public void receive(McquicClient client, SubscriptionOptions options, Report report)
      throws Problem, IOException {
    AtomicLong outages = new AtomicLong();
    client.addEventListener(
        event -> outages.addAndGet(event.kind() == Event.Kind.DISCONNECTED ? 1 : 0));
    Subscription subscription = client.subscribe(client.linkChannel(), options, this);
    try {
      CompletableFuture.anyOf(subscription.done(), outputFailure).handle((end, e) -> true).get();
      if (outputFailure.isDone()) {
        throw outputFailure.join();
      }
      subscription.awaitEnd();
    } catch (ExecutionException e) {
      throw Problem.of(e);
    } catch (InterruptedException e) {
      // Ctrl-C is how a relay ends.
    } finally {
      console.showEvents(false);
      subscription.close();
      report
          .put("datagrams", datagrams.get())
          .put("bytes", bytes.get())
          .put("lostDatagrams", lost.get())
          .add(List.of(subscription.stats()))
          .put("outages", outages.get());
      console.line(
          "relayed "
              + Text.count(datagrams.get(), "datagram")
              + ", "
              + Text.size(bytes.get())
              + "; lost "
              + lost);
    }
  }

  @Override
  public void onMessage(Message message) {
    byte[] datagram = message.bytes();
    try {
      if (target == null) {
        console.out().write(datagram);
      } else {
        target.send(datagram);
      }
      datagrams.incrementAndGet();
      bytes.addAndGet(datagram.length);
    } catch (IOException e) {
      if (target == null) {
        outputFailure.complete(Problem.unwritableOutput(e));
      } else {
        lose(1, "cannot send to " + target + ": " + e.getMessage());
      }
    }
  }

  @Override
  public void onLoss(long first, long count) {
    lose(count, "datagrams expired, or the sender dropped them");
  }

  private void lose(long count, String why) {
    lost.addAndGet(count);
    if (System.nanoTime() - warnedNanos >= WARNING_NANOS) {
      warnedNanos = System.nanoTime();
      console.line(why + " (" + lost + " lost so far)");
    }
  }
}
