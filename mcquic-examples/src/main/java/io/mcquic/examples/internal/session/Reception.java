package io.mcquic.examples.internal.session;

import io.mcquic.Channel;
import io.mcquic.QuicStream;
import io.mcquic.StreamHandler;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Exit;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Report;
import io.mcquic.examples.internal.console.Text;
import io.mcquic.examples.internal.session.Dialogue.State;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The sender's end of the dialogue: it hears reports, and passes other requests on. Thread-safe.
 */
public final class Reception implements StreamHandler {
  private static final long TICK_MILLIS = 250;
  private static final long FAREWELL_NANOS = TimeUnit.SECONDS.toNanos(2);

  /** Answers requests for data. */
  public interface Service {
    /** A problem ends the whole transfer; other failures end this request only. */
    void answer(int request, DataInputStream in, DataOutputStream out)
        throws IOException, Problem, InterruptedException;
  }

  /** Tells this run's data from that of another with the same link. */
  private final long run = new SecureRandom().nextLong();

  private final Roster roster;
  private final Service service;
  private final AtomicLong reports = new AtomicLong();
  private volatile @Nullable Problem failure;

  // Guarded by this.
  private int attending;
  private long changes;
  private long changesSeen;

  /** {@code patience} is how long a receiver may be silent before it counts as failed. */
  public Reception(Duration patience, Service service) {
    this.roster = new Roster(patience);
    this.service = service;
  }

  public long run() {
    return run;
  }

  @Override
  public void handle(QuicStream stream) throws IOException, InterruptedException {
    DataInputStream in = Dialogue.input(stream);
    DataOutputStream out = Dialogue.output(stream);
    int version = in.readUnsignedByte();
    out.writeByte(Dialogue.VERSION);
    out.writeLong(run);
    out.flush();
    if (version != Dialogue.VERSION) {
      return;
    }
    int request = in.readUnsignedByte();
    long knownRun = in.readLong();
    if (knownRun != 0 && knownRun != run) {
      return;
    }
    if (request == Dialogue.ATTEND) {
      attend(stream.remoteAddress(), in, out);
      return;
    }
    if (request == Dialogue.MANIFEST) {
      roster.expectNewcomer(System.nanoTime());
    }
    try {
      service.answer(request, in, out);
      out.flush();
    } catch (Problem e) {
      fail(e);
      stream.abort();
    }
  }

  /** The receiver ends the stream once it has read the last answer. */
  private void attend(InetSocketAddress address, DataInputStream in, DataOutputStream out)
      throws IOException {
    long id = in.readLong();
    changed(1);
    try {
      State before = State.PREPARING;
      for (int code = in.read(); code >= 0; code = in.read()) {
        State state = State.of(code);
        long bytes = in.readLong();
        roster.onReport(id, address, state, bytes, Dialogue.readText(in), System.nanoTime());
        reports.incrementAndGet();
        Problem problem = failure;
        Dialogue.writeText(out, problem == null ? "" : problem.getMessage());
        out.flush();
        if (state != before) {
          changed(0);
        }
        before = state;
      }
    } finally {
      changed(-1);
    }
  }

  /** Ends the transfer. Each receiver learns why with the answer to its next report. */
  public synchronized void fail(Problem problem) {
    if (failure == null) {
      failure = problem;
    }
    changed(0);
  }

  /** Throws what has ended the transfer, if anything has. */
  public void check() throws Problem {
    Problem problem = failure;
    if (problem != null) {
      throw problem;
    }
  }

  /** Waits until so many receivers are ready. */
  public void awaitReceivers(int count, Console console) throws Problem, InterruptedException {
    if (count > 0) {
      console.line("waiting for " + Text.count(count, "receiver"));
    }
    while (roster.joined(System.nanoTime()) < count) {
      awaitChange();
    }
  }

  /** Repeats a channel's end mark while anybody reports, for those that have subscribed since. */
  public void repeatEnd(Channel channel, ByteBuffer mark, BooleanSupplier until)
      throws Problem, IOException, InterruptedException {
    long answered = reports.get();
    while (!until.getAsBoolean()) {
      awaitChange();
      long latest = reports.get();
      if (latest != answered && channel.trySend(mark.duplicate())) {
        answered = latest;
      }
    }
  }

  /** Returns how much the slowest receiver has, but no more than {@code sent}. */
  public long leastBytes(long sent) {
    return roster.leastBytes(sent, System.nanoTime());
  }

  /** Returns whether each receiver has ended or is given up, given when multicast ended. */
  public boolean isSettled(long quietSinceNanos) {
    return roster.isSettled(quietSinceNanos, System.nanoTime());
  }

  /** Waits for a receiver's change of state, or a moment. For the sending thread only. */
  public synchronized void awaitChange() throws Problem, InterruptedException {
    long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(TICK_MILLIS);
    while (changes == changesSeen && deadline - System.nanoTime() > 0) {
      TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
    changesSeen = changes;
    check();
  }

  /**
   * Lets the receivers read their last answers, and prints a line for each.
   *
   * @throws Problem if the transfer or one of them failed
   */
  public void conclude(Console console, Report report) throws Problem, InterruptedException {
    console.showEvents(false);
    awaitFarewells();
    List<Report> rows = new ArrayList<>();
    int failed = 0;
    for (Roster.Outcome outcome : roster.outcomes(System.nanoTime())) {
      String address = Text.address(outcome.address());
      boolean ok = outcome.error().isEmpty();
      Report row = new Report().put("address", address).put("ok", ok).put("bytes", outcome.bytes());
      rows.add(ok ? row : row.put("error", outcome.error()));
      failed += ok ? 0 : 1;
      console.line(
          "receiver "
              + address
              + (ok
                  ? ": confirmed " + Text.size(outcome.bytes())
                  : ": failed: " + outcome.error()));
    }
    report.put("receivers", rows);
    check();
    if (failed > 0) {
      throw new Problem(
          Exit.FAILED, failed + " of " + Text.count(rows.size(), "receiver") + " failed");
    }
  }

  private synchronized void awaitFarewells() throws InterruptedException {
    long deadline = System.nanoTime() + FAREWELL_NANOS;
    while (attending > 0 && deadline - System.nanoTime() > 0) {
      TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
    }
  }

  private synchronized void changed(int attendance) {
    attending += attendance;
    changes++;
    notifyAll();
  }
}
