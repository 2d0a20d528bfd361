package io.mcquic.files.internal.receive;

import io.mcquic.MessageListener;
import io.mcquic.QuicStream;
import io.mcquic.Subscription;
import io.mcquic.files.internal.format.Dialogue;
import io.mcquic.files.internal.format.Dialogue.Content;
import io.mcquic.files.internal.run.Fault;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;

/**
 * A receiver's way to one run of a sender, with requests that outlast outages. Thread-safe.
 *
 * <p>A client resumes subscriptions but not streams, and a server takes streams only where it has
 * admitted a subscription. So a request is repeated until it works, after subscribing for a moment
 * if need be.
 */
final class Uplink implements AutoCloseable {
  private static final long RETRY_MILLIS = 100;
  private static final int MAX_REFUSALS = 100;

  /** A channel whose server has never answered is most likely no transfer. */
  private static final int MAX_FIRST_REFUSALS = 10;

  /** A request and its answer. It may be run again from the start. */
  interface Exchange {
    /** Learns of the stream, before each attempt. */
    default void onOpened(QuicStream stream) {}

    /** Writes what follows the request's header. */
    void ask(DataOutputStream out) throws IOException;

    /** Reads what follows the answer's header, and may go on talking. */
    void hear(DataInputStream in, DataOutputStream out)
        throws IOException, Fault, InterruptedException;
  }

  private final SharedClient client;
  private final Content content;
  private final AtomicLong run = new AtomicLong();
  private final CompletableFuture<Fault> failure = new CompletableFuture<>();
  private volatile boolean restarted;
  private volatile int format;

  /** The count of outages at which the sender last answered a hello, or -1 if one is due. */
  private volatile int greetedAt = -1;

  Uplink(SharedClient client, Content content) {
    this.client = client;
    this.content = content;
  }

  Subscription subscribe(MessageListener listener) throws IOException {
    return client.subscribe(listener);
  }

  /** Returns the sender's run, once it has answered a request. */
  long run() {
    return run.get();
  }

  /** Returns the sender's highest format once it has answered, or 0 for release 0.1.0. */
  int format() {
    return format;
  }

  /** Learns the sender's run and format. */
  void greet() throws Fault, InterruptedException {
    request(Dialogue.HELLO, new Hello());
  }

  /** Returns how often the connection has broken. */
  int outages() {
    return client.outages();
  }

  /** Returns whether the sender has found this receiver far slower than the group. */
  boolean isSlow() {
    return client.isSlow();
  }

  /** Returns whether a request was answered by another run of the sender than the first. */
  boolean senderRestarted() {
    return restarted;
  }

  /** Ends all requests and waits. Only the first fault counts. */
  void fail(Fault fault) {
    failure.complete(fault);
  }

  /** Throws the fault that has ended this receiver, if one has. */
  void check() throws Fault {
    if (failure.isDone()) {
      throw failure.join();
    }
  }

  /** Waits until one of the futures ends in any way, or this receiver has failed. */
  void awaitAny(CompletableFuture<?>... futures) throws Fault, InterruptedException {
    try {
      CompletableFuture.anyOf(failure, CompletableFuture.anyOf(futures)).get();
    } catch (ExecutionException e) {
      // The caller looks at its own futures.
    }
    check();
  }

  /** Makes a request, as often as it takes, until this receiver has failed. */
  void request(int kind, Exchange exchange) throws Fault, InterruptedException {
    request(kind, exchange, failure::isDone);
    check();
  }

  void request(int kind, Exchange exchange, BooleanSupplier cancelled)
      throws Fault, InterruptedException {
    int refusals = 0;
    int outagesSeen = outages();
    while (!cancelled.getAsBoolean()) {
      try {
        if (greetedAt != outagesSeen) {
          client.regainAdmission(failure::isDone);
          attempt(Dialogue.HELLO, Dialogue.tag(client.channel()), new Hello());
          greetedAt = outagesSeen;
        }
        if (kind != Dialogue.HELLO) {
          attempt(kind, run.get(), exchange);
        }
        return;
      } catch (IOException e) {
        greetedAt = -1;
        refusals = client.isConnected() && outagesSeen == outages() ? refusals + 1 : 0;
        if (run.get() == 0 && refusals > MAX_FIRST_REFUSALS) {
          throw notA("no transfer");
        } else if (refusals > MAX_REFUSALS) {
          throw new Fault(Fault.Kind.PROTOCOL, "the sender does not answer: " + e.getMessage(), e);
        }
      }
      Thread.sleep(RETRY_MILLIS);
      outagesSeen = outages();
    }
  }

  private void attempt(int kind, long address, Exchange exchange)
      throws IOException, Fault, InterruptedException {
    QuicStream stream = client.openStream();
    boolean whole = false;
    try {
      DataOutputStream out = new DataOutputStream(new BufferedOutputStream(stream.output()));
      out.writeByte(Dialogue.VERSION);
      out.writeByte(kind);
      out.writeLong(address);
      exchange.onOpened(stream);
      exchange.ask(out);
      out.flush();
      DataInputStream in = new DataInputStream(new BufferedInputStream(stream.input()));
      Dialogue.checkVersion(in.readUnsignedByte());
      long answering = in.readLong();
      if (!run.compareAndSet(0, answering) && run.get() != answering) {
        restarted = true;
        throw new Fault(Fault.Kind.CONNECTION, "the sender has restarted");
      }
      exchange.hear(in, out);
      whole = true;
      stream.close();
    } catch (IOException e) {
      // A sender that has answered may have closed first. Asking again would have it all sent anew.
      if (!whole) {
        throw e;
      }
    } finally {
      if (!whole) {
        stream.abort();
      }
    }
  }

  private Fault notA(String what) {
    return new Fault(
        Fault.Kind.NOT_A_TRANSFER, "the channel '" + client.channel() + "' carries " + what);
  }

  @Override
  public void close() {
    fail(Fault.cancelled());
    client.leave();
  }

  /**
   * Finds the run that serves the channel, among the transfers that share a connection. Release
   * 0.1.0 takes the tag for another run, and so answers with its own and nothing more.
   */
  private final class Hello implements Exchange {
    @Override
    public void ask(DataOutputStream out) {}

    @Override
    public void hear(DataInputStream in, DataOutputStream out) throws IOException, Fault {
      int offered = in.read();
      format = Math.max(0, in.read());
      if (offered >= 0 && offered != content.code) {
        throw notA("something else than " + content.words);
      }
    }
  }
}
