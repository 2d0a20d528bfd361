package io.mcquic.examples.internal.session;

import io.mcquic.examples.internal.console.Exit;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.session.Dialogue.State;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/** Tells the sender each second how a receiver is doing, and at last how it ended. Thread-safe. */
public final class Reporter implements Uplink.Exchange {
  private static final long CONFIRM_MILLIS = 15_000;
  private static final long COMPLAIN_MILLIS = 2_000;

  private record Status(State state, String error) {}

  private final Uplink uplink;
  private final long id;
  private final LongSupplier bytes;
  private final Thread thread = new Thread(this::attend, "mcquic-reporter");
  private volatile Status status = new Status(State.PREPARING, "");
  private volatile boolean delivered;

  private Reporter(Uplink uplink, long id, LongSupplier bytes) {
    this.uplink = uplink;
    this.id = id;
    this.bytes = bytes;
  }

  /** Starts to report. A receiver that is restarted should give the same id. */
  public static Reporter start(Uplink uplink, long id, LongSupplier bytes) {
    Reporter reporter = new Reporter(uplink, id, bytes);
    reporter.thread.setDaemon(true);
    reporter.thread.start();
    return reporter;
  }

  /** Says that the sender may start. */
  public void ready() {
    set(State.READY, "");
  }

  /** Confirms that all has arrived. If the sender is gone by now, that is worth only a remark. */
  public void confirm() throws InterruptedException {
    finish(State.DONE, "", CONFIRM_MILLIS);
    if (!delivered) {
      uplink.console().line("the sender did not acknowledge the confirmation");
    }
  }

  /** Tells the sender why this receiver gives up, if it can be reached at once. */
  public void complain(Problem problem) throws InterruptedException {
    // The interruption that is being reported must not cut the report short.
    Thread.interrupted();
    finish(State.FAILED, problem.getMessage(), COMPLAIN_MILLIS);
  }

  private void finish(State state, String error, long millis) throws InterruptedException {
    uplink.console().showEvents(false);
    set(state, error);
    try {
      thread.join(millis);
    } finally {
      thread.interrupt();
    }
  }

  private synchronized void set(State state, String error) {
    status = new Status(state, error);
    notifyAll();
  }

  private void attend() {
    try {
      uplink.request(Dialogue.ATTEND, this, () -> delivered);
    } catch (Problem | InterruptedException | RuntimeException e) {
      uplink.fail(Problem.of(e));
    }
  }

  @Override
  public void ask(DataOutputStream out) throws IOException {
    out.writeLong(id);
  }

  @Override
  public void hear(DataInputStream in, DataOutputStream out)
      throws IOException, InterruptedException {
    while (!delivered) {
      Status told = status;
      out.writeByte(told.state().code);
      out.writeLong(bytes.getAsLong());
      Dialogue.writeText(out, told.error());
      out.flush();
      String senderError = Dialogue.readText(in);
      if (!senderError.isEmpty()) {
        uplink.fail(new Problem(Exit.FAILED, "the sender stopped: " + senderError));
      }
      delivered = told.state().isFinal();
      awaitNews(told);
    }
  }

  private synchronized void awaitNews(Status told) throws InterruptedException {
    long deadline = System.nanoTime() + Dialogue.REPORT_INTERVAL.toNanos();
    while (!delivered && status.equals(told) && deadline - System.nanoTime() > 0) {
      TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
  }
}
