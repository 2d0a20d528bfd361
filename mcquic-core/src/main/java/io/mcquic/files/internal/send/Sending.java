package io.mcquic.files.internal.send;

import io.mcquic.Channel;
import io.mcquic.files.internal.format.Dialogue.Content;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.run.Job;
import io.mcquic.files.internal.run.Observer;
import io.mcquic.files.internal.run.Stage;
import io.mcquic.files.internal.run.Words;
import java.io.IOException;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/** The life of a sender: it waits for receivers, sends, and stays until each has ended. */
public abstract class Sending extends Job {
  final Channel channel;
  final SendPlan plan;
  final Attendance attendance;
  final Reception reception;

  /** Tells this run's data from that of another with the same link. */
  final long run = new SecureRandom().nextLong();

  private volatile @Nullable List<Outcome> finalOutcomes;

  Sending(Channel channel, Content content, SendPlan plan, Observer observer) {
    super("mcquic-sender", observer);
    this.channel = channel;
    this.plan = plan;
    attendance = new Attendance(plan.patience());
    reception = new Reception(run, channel.name(), content, attendance, this::serve);
  }

  /** Sends everything, and returns when no receiver is worth waiting for. */
  abstract void transfer() throws Fault, IOException, InterruptedException, ExecutionException;

  /** Reads and answers a request for data, without blocking. */
  abstract void serve(int kind, Request request) throws IOException;

  /** Uses the time before the first receiver comes. */
  void prepare() {}

  /** Returns the failure of a transfer that not every receiver has confirmed. */
  Fault explain(Fault receiversFailed) {
    return receiversFailed;
  }

  /** Lets go of what {@link #serve} needs. */
  void release() {}

  /** Starts to take the receivers' requests, and to send. */
  public void open() {
    channel.onStream(reception);
    start();
  }

  public final Channel channel() {
    return channel;
  }

  public final List<Outcome> outcomes() {
    List<Outcome> outcomes = finalOutcomes;
    return outcomes != null ? outcomes : attendance.outcomes(false, System.nanoTime());
  }

  @Override
  protected final void run() throws Fault {
    try {
      if (plan.waitFor() > 0) {
        enter(Stage.WAITING);
      }
      prepare();
      while (attendance.joined(System.nanoTime()) < plan.waitFor()) {
        awaitChange();
      }
      startClock();
      enter(Stage.TRANSFERRING);
      transfer();
    } catch (Exception | Error e) {
      Fault fault = Fault.of(e);
      Thread.interrupted();
      if (!plan.serve() || fault.kind() != Fault.Kind.CANCELLED) {
        reception.fail(fault);
      }
    }
    stopClock();
    try {
      enter(Stage.ENDING);
    } finally {
      reception.close();
      finalOutcomes = attendance.outcomes(true, System.nanoTime());
      channel.close(Duration.ZERO);
      release();
    }
    reception.check();
    checkReceivers();
  }

  private void checkReceivers() throws Fault {
    List<Outcome> outcomes = outcomes();
    int failed = 0;
    for (Outcome outcome : outcomes) {
      failed += outcome.confirmed() ? 0 : 1;
    }
    if (failed > 0) {
      throw explain(
          new Fault(
              Fault.Kind.RECEIVER_FAILED,
              failed + " of " + Words.count(outcomes.size(), "receiver") + " failed"));
    }
  }

  /** Waits for a receiver's change of state, or a moment. */
  final void awaitChange() throws Fault, InterruptedException {
    awaitChange(Reception.TICK_NANOS);
  }

  final void awaitChange(long nanos) throws Fault, InterruptedException {
    reception.awaitChange(nanos);
    reception.check();
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    if (!channel.isOpen()) {
      throw new Fault(Fault.Kind.CONNECTION, "the channel is closed");
    }
  }

  /** Returns whether each receiver has ended or is given up, given when multicast ended. */
  final boolean isSettled(long quietSinceNanos) {
    return attendance.isSettled(quietSinceNanos, System.nanoTime());
  }
}
