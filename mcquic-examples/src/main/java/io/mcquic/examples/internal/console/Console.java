package io.mcquic.examples.internal.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.mcquic.Delivery;
import io.mcquic.DeliveryChange;
import io.mcquic.Event;
import io.mcquic.Reason;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import org.jspecify.annotations.Nullable;

/** The standard streams. Text is UTF-8, and has no control characters but our own. Thread-safe. */
public final class Console {
  private static final String ERASE_LINE = "\r\033[K";

  private final @Nullable InputStream in;
  private final OutputStream out;
  private final PrintStream err;
  private final boolean terminal;
  private String bar = "";
  private boolean events = true;
  private @Nullable IOException resultFailure;
  private volatile boolean terminated;

  /** A closed input is null. {@code terminal} says whether {@code err} can show a progress bar. */
  public Console(@Nullable InputStream in, OutputStream out, OutputStream err, boolean terminal) {
    this.in = in;
    this.out = out;
    this.err = new PrintStream(err, true, UTF_8);
    this.terminal = terminal;
  }

  public InputStream in() throws Problem {
    if (in == null) {
      throw new Problem(Exit.LOCAL, "cannot read standard input: it is closed");
    }
    return in;
  }

  /** Notes that the coming interrupt is SIGTERM, as from a service manager, and not Ctrl-C. */
  public void markTerminated() {
    terminated = true;
  }

  public boolean wasTerminated() {
    return terminated;
  }

  /** Returns standard output, for data. */
  public OutputStream out() {
    return out;
  }

  /** Prints a line on standard output. A failure is kept for {@link #checkResults}. */
  public synchronized void result(String line) {
    bar("");
    try {
      out.write((Text.printable(line) + System.lineSeparator()).getBytes(UTF_8));
      out.flush();
    } catch (IOException e) {
      resultFailure = e;
    }
  }

  /** Throws if standard output has refused a line. */
  public synchronized void checkResults() throws Problem {
    if (resultFailure != null) {
      throw Problem.unwritableOutput(resultFailure);
    }
  }

  /** Prints the line with which a failure ends, and returns its exit code. */
  public Exit failure(Problem problem) {
    line("mcquic: " + problem.getMessage());
    return problem.exit();
  }

  /** Prints a line on standard error, above the progress bar. */
  public synchronized void line(String line) {
    err.print(
        (bar.isEmpty() ? "" : ERASE_LINE) + Text.printable(line) + System.lineSeparator() + bar);
  }

  /** Turns events off once the outcome is certain: those of closing down would only mislead. */
  public synchronized void showEvents(boolean shown) {
    events = shown;
  }

  /** Prints an event as a line. */
  public synchronized void event(Event event) {
    if (!events) {
      return;
    }
    boolean explains =
        event.reason() != Reason.NONE && !event.reason().name().equals(event.kind().name());
    line(
        event.member().map(member -> Text.address(member.address()) + ": ").orElse("")
            + Text.words(event.kind())
            + (explains ? " (" + Text.words(event.reason()) + ")" : "")
            + (event.detail().isEmpty() ? "" : ": " + event.detail()));
  }

  /** Prints the ways of delivery that no event tells. */
  public synchronized void delivery(DeliveryChange change) {
    if (events
        && change.delivery() != Delivery.MULTICAST
        && change.delivery() != Delivery.CONNECTION) {
      line("data comes " + Text.way(change.delivery()));
    }
  }

  boolean isTerminal() {
    return terminal;
  }

  /** Replaces the progress bar. An empty one removes it. */
  synchronized void bar(String text) {
    if (!text.equals(bar)) {
      bar = text;
      err.print(ERASE_LINE + text);
    }
  }
}
