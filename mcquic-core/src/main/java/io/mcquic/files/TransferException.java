package io.mcquic.files;

import io.mcquic.McquicException;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;

/**
 * Why a transfer failed: a {@link Kind} for programs, and a one-line message for people. The
 * message may quote file names and the other side, with any characters that those have.
 */
public final class TransferException extends IOException {
  private static final long serialVersionUID = 1;

  /** What kind of failure it is. */
  public enum Kind {
    /** {@link Transfer#cancel()} or {@link Transfer#close()} came first. */
    CANCELLED,
    /**
     * The other side is out of reach or gone, or has refused this one. Where a {@link
     * McquicException} tells more, it is the cause.
     */
    CONNECTION,
    /** The channel carries no transfer, or a pipe where files were expected, or the reverse. */
    NOT_A_TRANSFER,
    /** The sender has sent something impossible, or in a format that this release does not know. */
    PROTOCOL,
    /**
     * The paths cannot be sent together: two have the same name, one has none, or they hold too
     * much.
     */
    INVALID_SOURCE,
    /** A path has no size that can be known in advance. Send it as a pipe. */
    NOT_A_FILE,
    /** A folder holds something that cannot be sent. See {@link FileSender.Builder#skipSpecial}. */
    SPECIAL_FILE,
    /** What is sent cannot be read, or has changed meanwhile. Receivers get the other files. */
    SOURCE,
    /** What is received cannot be written, has no room, or has something in its way. */
    DESTINATION,
    /** A file exists with other content. See {@link FileReceiver.Builder#overwrite}. */
    ALREADY_EXISTS,
    /** The receiver's path is a block device. See {@link FileReceiver.Builder#device}. */
    IS_A_DEVICE,
    /** The sender has failed, or was cancelled. */
    SENDER_FAILED,
    /** Not every receiver has confirmed. {@link FileSender#receivers()} tells which. */
    RECEIVER_FAILED,
    /** A pipe had begun before this receiver joined. */
    MISSED_START,
    /**
     * The sender had to leave out files that changed or could not be read. The rest is in place.
     */
    INCOMPLETE,
    /** The listener or the library has thrown something, which is the cause. */
    UNEXPECTED
  }

  /** What kind of failure this is. */
  private final Kind kind;

  TransferException(Fault fault) {
    super(fault.getMessage(), fault.getCause());
    kind = Kind.valueOf(fault.kind().name());
  }

  /** Returns what kind of failure this is. */
  public Kind kind() {
    return kind;
  }
}
