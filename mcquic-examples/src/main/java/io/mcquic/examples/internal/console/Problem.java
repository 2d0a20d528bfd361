package io.mcquic.examples.internal.console;

import io.mcquic.McquicException;
import io.mcquic.Reason;
import io.mcquic.files.TransferException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.concurrent.ExecutionException;

/** What ends a command: one line for people, and an exit code. */
public final class Problem extends Exception {
  private static final long serialVersionUID = 1;

  private final Exit exit;

  public Problem(Exit exit, String line) {
    super(line);
    this.exit = exit;
  }

  public Exit exit() {
    return exit;
  }

  @Override
  public String getMessage() {
    return String.valueOf(super.getMessage());
  }

  /** Explains a failure on this host, such as {@code cannot read x: permission denied}. */
  public static Problem local(String action, IOException e) {
    return isInterruption(e) ? interrupted() : new Problem(Exit.LOCAL, action + ": " + cause(e));
  }

  public static Problem unwritableOutput(IOException e) {
    return local("cannot write to standard output", e);
  }

  public static Problem interrupted() {
    return new Problem(Exit.INTERRUPTED, "interrupted");
  }

  /** Classifies whatever was thrown. */
  public static Problem of(Throwable e) {
    if (e instanceof Problem problem) {
      return problem;
    } else if (isInterruption(e)) {
      return interrupted();
    } else if (e instanceof TransferException failure) {
      return ofTransfer(failure);
    } else if (e instanceof McquicException failure) {
      return failure.getCause() instanceof Problem ofListener
          ? ofListener
          : new Problem(exitFor(failure.reason()), cause(failure));
    } else if (e instanceof IOException failure) {
      return new Problem(Exit.LOCAL, cause(failure));
    } else if (e instanceof IllegalArgumentException) {
      return new Problem(Exit.USAGE, String.valueOf(e.getMessage()));
    } else if (e instanceof ExecutionException && e.getCause() != null) {
      return of(e.getCause());
    }
    return new Problem(Exit.FAILED, "internal error: " + e);
  }

  /** Adds the option that helps, where there is one. */
  private static Problem ofTransfer(TransferException e) {
    if (e.getCause() instanceof OutOfMemoryError error) {
      throw error;
    }
    String line = String.valueOf(e.getMessage());
    return switch (e.kind()) {
      case CANCELLED -> interrupted();
      case CONNECTION ->
          new Problem(
              e.getCause() instanceof McquicException cause
                  ? exitFor(cause.reason())
                  : Exit.UNREACHABLE,
              line);
      case NOT_A_TRANSFER, INVALID_SOURCE -> new Problem(Exit.USAGE, line);
      case NOT_A_FILE -> new Problem(Exit.LOCAL, line + ": pipe it into 'send -'");
      case SPECIAL_FILE ->
          new Problem(Exit.LOCAL, line + ": --skip-special leaves such entries out");
      case ALREADY_EXISTS -> new Problem(Exit.LOCAL, line + ": --overwrite replaces it");
      case IS_A_DEVICE -> new Problem(Exit.LOCAL, line + ": --device writes over it");
      case SOURCE, DESTINATION -> new Problem(Exit.LOCAL, line);
      case MISSED_START ->
          new Problem(Exit.FAILED, line + ": start all receivers first, with send --wait-for");
      case PROTOCOL, INCOMPLETE, SENDER_FAILED, RECEIVER_FAILED, UNEXPECTED ->
          new Problem(Exit.FAILED, line);
    };
  }

  private static boolean isInterruption(Throwable e) {
    return e instanceof InterruptedException
        || e instanceof InterruptedIOException
        || e instanceof ClosedByInterruptException;
  }

  private static Exit exitFor(Reason reason) {
    return switch (reason) {
      case NOT_ADMITTED,
          UNTRUSTED_SERVER,
          UNKNOWN_CHANNEL,
          AUTHENTICATION_REQUIRED,
          LIMIT_REACHED,
          REMOVED ->
          Exit.REFUSED;
      case UNREACHABLE, CONNECTION_LOST, SENDER_CLOSED, SENDER_RESTARTED -> Exit.UNREACHABLE;
      case NETWORK_ERROR, JOIN_FAILED -> Exit.LOCAL;
      default -> Exit.FAILED;
    };
  }

  private static String cause(IOException e) {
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
