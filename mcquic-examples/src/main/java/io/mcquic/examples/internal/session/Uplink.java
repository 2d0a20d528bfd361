package io.mcquic.examples.internal.session;

import io.mcquic.Event;
import io.mcquic.McquicClient;
import io.mcquic.McquicException;
import io.mcquic.MessageListener;
import io.mcquic.QuicStream;
import io.mcquic.Reason;
import io.mcquic.Subscription;
import io.mcquic.SubscriptionOptions;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Exit;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Report;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;

/**
 * A receiver's client, with requests that outlast outages. Thread-safe.
 *
 * <p>The library resumes subscriptions but not streams, and a server takes streams only where it
 * has admitted a subscription. So a request is repeated until it works, after subscribing for a
 * moment if need be.
 */
public final class Uplink implements AutoCloseable {
  private static final long RETRY_MILLIS = 100;
  private static final int MAX_REFUSALS = 100;

  /** The group's traffic can keep a slow host from connecting until the others have finished. */
  private static final long DROWNED_NANOS = TimeUnit.MINUTES.toNanos(10);

  /** A request and its answer. It may be run again from the start. */
  public interface Exchange {
    /** Writes what follows the request's header. */
    void ask(DataOutputStream out) throws IOException;

    /** Reads what follows the answer's header, and may go on talking. */
    void hear(DataInputStream in, DataOutputStream out)
        throws IOException, Problem, InterruptedException;
  }

  private final McquicClient.Builder builder;
  private final Console console;
  private final List<Subscription> subscriptions = new CopyOnWriteArrayList<>();
  private final AtomicLong run = new AtomicLong();
  private final AtomicInteger outages = new AtomicInteger();
  private final CompletableFuture<Problem> failure = new CompletableFuture<>();
  private final Semaphore admitting = new Semaphore(1);
  private volatile McquicClient client;
  private volatile boolean connected = true;
  private volatile boolean slow;
  private volatile boolean restarted;

  /** Connects. The builder's event listener is replaced. */
  public Uplink(McquicClient.Builder builder, Console console) throws IOException {
    this.console = console;
    this.builder = builder;
    console.showEvents(true);
    client = builder.onEvent(this::onEvent).connect();
  }

  private void onEvent(Event event) {
    console.event(event);
    if (event.kind() == Event.Kind.DISCONNECTED) {
      connected = false;
      outages.incrementAndGet();
    } else if (event.kind() == Event.Kind.RECONNECTED) {
      connected = true;
    } else if (event.reason() == Reason.SLOW_LINK || event.reason() == Reason.SLOW_CONSUMER) {
      slow = true;
    }
  }

  Console console() {
    return console;
  }

  /** Returns the name of the link's channel, which says what kind of data it carries. */
  public String channel() {
    return client.linkChannel();
  }

  /** Subscribes to the link's channel. */
  public Subscription subscribe(SubscriptionOptions options, MessageListener listener)
      throws IOException {
    Subscription subscription = client.subscribe(channel(), options, listener);
    subscriptions.add(subscription);
    return subscription;
  }

  /** Returns the sender's run, once it has answered a request. */
  public long run() {
    return run.get();
  }

  /** Returns how often the connection has broken. */
  public int outages() {
    return outages.get();
  }

  /** Returns whether the sender has found this receiver far slower than the group. */
  public boolean isSlow() {
    return slow;
  }

  /** Returns whether a request was answered by another run of the sender than the first. */
  public boolean senderRestarted() {
    return restarted;
  }

  /** Ends all requests and waits. Only the first problem counts. */
  public void fail(Problem problem) {
    failure.complete(problem);
  }

  /** Throws the problem that has ended this receiver, if one has. */
  public void check() throws Problem {
    if (failure.isDone()) {
      throw failure.join();
    }
  }

  /** Waits until one of the futures ends in any way, or this receiver has failed. */
  public void awaitAny(CompletableFuture<?>... futures) throws Problem, InterruptedException {
    try {
      CompletableFuture.anyOf(failure, CompletableFuture.anyOf(futures)).get();
    } catch (ExecutionException e) {
      // The caller looks at its own futures.
    }
    check();
  }

  /** Makes a request, as often as it takes, until this receiver has failed. */
  public void request(int kind, Exchange exchange) throws Problem, InterruptedException {
    request(kind, exchange, failure::isDone);
    check();
  }

  void request(int kind, Exchange exchange, BooleanSupplier cancelled)
      throws Problem, InterruptedException {
    int refusals = 0;
    int outagesSeen = outages();
    while (!cancelled.getAsBoolean()) {
      try {
        attempt(kind, exchange);
        return;
      } catch (IOException e) {
        refusals = connected && outagesSeen == outages() ? refusals + 1 : 0;
        outagesSeen = outages();
        if (refusals > MAX_REFUSALS) {
          throw new Problem(
              Exit.FAILED, "the sender does not answer as mcquic send does: " + e.getMessage());
        }
      }
      Thread.sleep(RETRY_MILLIS);
      if (!cancelled.getAsBoolean()) {
        admitting.acquire();
        try {
          regainAdmission();
        } finally {
          admitting.release();
        }
      }
    }
  }

  private void attempt(int kind, Exchange exchange)
      throws IOException, Problem, InterruptedException {
    QuicStream stream = client.openStream();
    boolean whole = false;
    try {
      DataOutputStream out = Dialogue.output(stream);
      out.writeByte(Dialogue.VERSION);
      out.writeByte(kind);
      out.writeLong(run.get());
      exchange.ask(out);
      out.flush();
      DataInputStream in = Dialogue.input(stream);
      Dialogue.checkVersion(in.readUnsignedByte());
      long answering = in.readLong();
      if (!run.compareAndSet(0, answering) && run.get() != answering) {
        restarted = true;
        throw new Problem(Exit.UNREACHABLE, "the sender has restarted");
      }
      exchange.hear(in, out);
      stream.close();
      whole = true;
    } finally {
      if (!whole) {
        stream.abort();
      }
    }
  }

  /** Subscribing also waits for the connection, and tells when the library has given it up. */
  private void regainAdmission() throws Problem {
    if (subscriptions.stream().anyMatch(subscription -> !subscription.done().isDone())) {
      return;
    }
    long giveUpAt = System.nanoTime() + DROWNED_NANOS;
    boolean redial = false;
    while (true) {
      try {
        if (redial) {
          client.close();
          client = builder.connect();
          connected = true;
        }
        SubscriptionOptions unicast = SubscriptionOptions.builder().multicast(false).build();
        client.subscribe(channel(), unicast, message -> {}).close();
        return;
      } catch (IOException e) {
        redial =
            e instanceof McquicException lost
                && (lost.reason() == Reason.CONNECTION_LOST || lost.reason() == Reason.UNREACHABLE)
                && isDrowned()
                && !failure.isDone()
                && giveUpAt - System.nanoTime() > 0;
        if (!redial) {
          throw Problem.of(e);
        }
      }
    }
  }

  private boolean isDrowned() {
    return slow || subscriptions.stream().anyMatch(each -> each.stats().loss() > 0.5);
  }

  /** Adds the subscriptions' statistics. */
  public void describe(Report report) {
    if (!subscriptions.isEmpty()) {
      report.add(subscriptions.stream().map(Subscription::stats).toList());
    }
    report.put("outages", outages());
  }

  @Override
  public void close() {
    console.showEvents(false);
    fail(Problem.interrupted());
    client.close();
  }
}
