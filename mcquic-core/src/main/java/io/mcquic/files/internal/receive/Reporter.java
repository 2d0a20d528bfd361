package io.mcquic.files.internal.receive;

import io.mcquic.files.internal.format.Dialogue;
import io.mcquic.files.internal.format.Dialogue.State;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.run.Job;
import io.mcquic.files.internal.run.Stage;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Tells the sender each second how a receiver is doing, and at last how it ended. Thread-safe. */
final class Reporter implements Uplink.Exchange {
  private static final long CONFIRM_MILLIS = 15_000;
  private static final long COMPLAIN_MILLIS = 2_000;

  private record Status(State state, String error) {}

  private final Uplink uplink;
  private final long id;
  private final long place;
  private final LongSupplier bytes;
  private final Thread thread = new Thread(this::attend, "mcquic-reporter");
  private volatile Status status = new Status(State.PREPARING, "");
  private volatile boolean delivered;

  private Reporter(Uplink uplink, long id, long place, LongSupplier bytes) {
    this.uplink = uplink;
    this.id = id;
    this.place = place;
    this.bytes = bytes;
  }

  /**
   * Starts to report. A receiver that is restarted should give the same id, or at least the same
   * place.
   */
  static Reporter start(Uplink uplink, long id, long place, LongSupplier bytes) {
    Reporter reporter = new Reporter(uplink, id, uplink.format() > 0 ? place : 0, bytes);
    reporter.thread.setDaemon(true);
    reporter.thread.start();
    return reporter;
  }

  /** Says that the sender may start. */
  synchronized void ready() {
    if (status.state() == State.PREPARING) {
      set(State.READY, "");
    }
  }

  /**
   * Ends a job: tells the sender, if there is a reporter, and throws the fault, if there is one. A
   * sender that is gone by the time of a confirmation is worth only a warning.
   */
  static void conclude(Job job, @Nullable Reporter reporter, @Nullable Fault fault) throws Fault {
    // The interruption that is being reported must not cut the report short.
    Thread.interrupted();
    try {
      job.enter(Stage.ENDING);
    } finally {
      if (reporter != null && fault == null) {
        reporter.finish(State.DONE, "", job.isCancelled() ? COMPLAIN_MILLIS : CONFIRM_MILLIS);
      } else if (reporter != null && fault != null) {
        reporter.finish(State.FAILED, fault.getMessage(), COMPLAIN_MILLIS);
      }
    }
    if (fault != null) {
      throw fault;
    }
    if (reporter != null && !reporter.delivered) {
      job.warn("the sender did not acknowledge the confirmation");
    }
  }

  private void finish(State state, String error, long millis) {
    set(state, error);
    try {
      thread.join(millis);
    } catch (InterruptedException e) {
      // Cancelling only shortens the wait, since the outcome is certain by now.
    }
    thread.interrupt();
  }

  private synchronized void set(State state, String error) {
    status = new Status(state, error);
    notifyAll();
  }

  private void attend() {
    try {
      uplink.request(place == 0 ? Dialogue.ATTEND : Dialogue.ATTEND_AT, this, () -> delivered);
    } catch (Fault | InterruptedException | RuntimeException e) {
      uplink.fail(Fault.of(e));
    }
  }

  @Override
  public void ask(DataOutputStream out) throws IOException {
    out.writeLong(id);
    if (place != 0) {
      out.writeLong(place);
    }
  }

  @Override
  public void hear(DataInputStream in, DataOutputStream out)
      throws IOException, InterruptedException {
    while (!delivered) {
      Status told = status;
      out.writeByte(told.state().code);
      out.writeLong(bytes.getAsLong());
      out.write(Dialogue.encodeText(told.error()));
      out.flush();
      String senderError = Dialogue.readText(in);
      if (!senderError.isEmpty()) {
        uplink.fail(new Fault(Fault.Kind.SENDER_FAILED, "the sender stopped: " + senderError));
      }
      delivered = told.state().isFinal();
      awaitNews(told.state());
    }
  }

  private synchronized void awaitNews(State told) throws InterruptedException {
    long deadline = System.nanoTime() + Dialogue.REPORT_INTERVAL.toNanos();
    while (!delivered && status.state() == told && deadline - System.nanoTime() > 0) {
      TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
  }
}
