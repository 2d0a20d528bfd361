package io.mcquic.files.internal.run;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/** What ends a transfer. Unlike a failure of I/O, it is never retried. */
public final class Fault extends Exception {
  private static final long serialVersionUID = 1;

  /** The public {@code TransferException.Kind} describes these. */
  public enum Kind {
    CANCELLED,
    CONNECTION,
    NOT_A_TRANSFER,
    PROTOCOL,
    INVALID_SOURCE,
    NOT_A_FILE,
    SPECIAL_FILE,
    SOURCE,
    DESTINATION,
    ALREADY_EXISTS,
    IS_A_DEVICE,
    SENDER_FAILED,
    RECEIVER_FAILED,
    MISSED_START,
    INCOMPLETE,
    UNEXPECTED
  }

  private final Kind kind;

  public Fault(Kind kind, String line) {
    this(kind, line, null);
  }

  public Fault(Kind kind, String line, @Nullable Throwable cause) {
    super(line, cause);
    this.kind = kind;
  }

  public Kind kind() {
    return kind;
  }

  @Override
  public String getMessage() {
    return String.valueOf(super.getMessage());
  }

  /** Explains a failure to read what is sent, such as {@code cannot read x: permission denied}. */
  public static Fault source(String action, IOException e) {
    return local(Kind.SOURCE, action, e);
  }

  /** Explains a failure to store what is received. */
  public static Fault destination(String action, IOException e) {
    return local(Kind.DESTINATION, action, e);
  }

  private static Fault local(Kind kind, String action, IOException e) {
    return isInterruption(e) ? cancelled() : new Fault(kind, action + ": " + explain(e), e);
  }

  public static Fault cancelled() {
    return new Fault(Kind.CANCELLED, "interrupted");
  }

  /**
   * Classifies whatever was thrown. Failures of files are faults already, so I/O is the network's.
   */
  public static Fault of(Throwable e) {
    if (e instanceof Fault fault) {
      return fault;
    } else if (isInterruption(e)) {
      return cancelled();
    } else if (e instanceof IOException failure) {
      return new Fault(Kind.CONNECTION, explain(failure), e);
    } else if (e instanceof ExecutionException && e.getCause() != null) {
      return of(e.getCause());
    }
    StackTraceElement[] trace = e.getStackTrace();
    String place = trace.length == 0 ? "" : ", at " + trace[0];
    return new Fault(Kind.UNEXPECTED, "internal error: " + e + place, e);
  }

  private static boolean isInterruption(Throwable e) {
    return e instanceof InterruptedException
        || e instanceof InterruptedIOException
        || e instanceof ClosedByInterruptException;
  }

  /** Returns the cause of a failure in a few words, without the path. */
  public static String explain(IOException e) {
    if (e instanceof NoSuchFileException) {
      return "no such file or folder";
    } else if (e instanceof AccessDeniedException) {
      return "permission denied";
    } else if (e instanceof FileAlreadyExistsException) {
      return "something of that name is in the way";
    }
    String text = e instanceof FileSystemException file ? file.getReason() : e.getMessage();
    return text == null ? e.getClass().getSimpleName() : text;
  }
}
