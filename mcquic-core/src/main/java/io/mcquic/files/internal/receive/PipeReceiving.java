package io.mcquic.files.internal.receive;

import io.mcquic.Message;
import io.mcquic.Subscription;
import io.mcquic.files.internal.format.Dialogue;
import io.mcquic.files.internal.format.PipeMessage;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.run.Job;
import io.mcquic.files.internal.run.JobProgress;
import io.mcquic.files.internal.run.Observer;
import io.mcquic.files.internal.run.Stage;
import io.mcquic.files.internal.run.Words;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

/** Writes a sender's pipe to a stream: all of it from its start, or it fails. */
public final class PipeReceiving extends Job {
  private final SharedClient client;
  private final Uplink uplink;
  private final OutputStream output;
  private final AtomicLong written = new AtomicLong();
  private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
  private long run;

  public PipeReceiving(SharedClient client, OutputStream output, Observer observer) {
    super("mcquic-receiver", observer);
    this.client = client;
    this.output = output;
    uplink = new Uplink(client, Dialogue.Content.PIPE);
  }

  @Override
  public JobProgress snapshot() {
    return new JobProgress(stage(), -1, -1, written.get(), 0, 0, elapsedNanos());
  }

  @Override
  protected void run() throws Fault {
    client.open();
    try (uplink) {
      receive();
      client.awaitDependants();
    } finally {
      client.close();
    }
  }

  private void receive() throws Fault {
    startClock();
    Reporter reporter = null;
    Fault fault = null;
    try {
      enter(Stage.PREPARING);
      Subscription subscription = uplink.subscribe(this::onMessage);
      reporter = Reporter.start(uplink, new SecureRandom().nextLong(), 0, written::get);
      enter(Stage.TRANSFERRING);
      reporter.ready();
      uplink.awaitAny(ended, subscription.done());
      if (!ended.isDone()) {
        subscription.awaitEnd();
        throw new Fault(Fault.Kind.SENDER_FAILED, "the sender stopped before the end of its input");
      }
    } catch (Exception | Error e) {
      fault = Fault.of(e);
      uplink.fail(fault);
    }
    stopClock();
    Reporter.conclude(this, reporter, fault);
  }

  private void onMessage(Message message) {
    try {
      uplink.check();
      if (!ended.isDone()) {
        take(PipeMessage.parse(message.bytes()));
      }
    } catch (Fault e) {
      uplink.fail(e);
    } catch (IOException e) {
      uplink.fail(Fault.destination("cannot write the output", e));
    }
  }

  private void take(PipeMessage message) throws Fault, IOException {
    long offset = message.offset();
    if (written.get() == 0 && offset != 0) {
      throw new Fault(
          Fault.Kind.MISSED_START, "missed the first " + Words.size(offset) + " of the pipe");
    }
    if (offset != written.get() || (offset > 0 && message.run() != run)) {
      throw new Fault(
          Fault.Kind.SENDER_FAILED, "the pipe broke off after " + Words.size(written.get()));
    }
    run = message.run();
    ByteBuffer bytes = message.bytes();
    if (bytes.hasRemaining()) {
      output.write(bytes.array(), bytes.arrayOffset() + bytes.position(), bytes.remaining());
      written.addAndGet(bytes.remaining());
    } else {
      output.flush();
      ended.complete(true);
    }
  }
}
