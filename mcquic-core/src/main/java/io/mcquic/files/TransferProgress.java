package io.mcquic.files;

import io.mcquic.files.internal.run.JobProgress;
import java.time.Duration;
import java.util.OptionalLong;

/** How far a transfer is. An immutable snapshot. */
public final class TransferProgress {
  /** What a transfer is doing. It may skip phases. */
  public enum Phase {
    /**
     * A receiver gets the list of files, and looks at what it has. It comes back here if the sender
     * is restarted.
     */
    PREPARING,
    /** A sender waits for its receivers. */
    WAITING,
    /** Data goes to the group. */
    TRANSFERRING,
    /** A receiver gets the rest over its own connection. */
    FETCHING,
    /** A sender's receivers have ended, and it stays for latecomers. */
    SERVING,
    /** The outcome is certain, and the other side is being told. */
    ENDING
  }

  private final JobProgress snapshot;

  TransferProgress(JobProgress snapshot) {
    this.snapshot = snapshot;
  }

  /** Returns what the transfer is doing. */
  public Phase phase() {
    return Phase.valueOf(snapshot.stage().name());
  }

  /** Returns how many files there are. A pipe has no count, and a receiver none at first. */
  public OptionalLong totalFiles() {
    return known(snapshot.totalFiles());
  }

  /** Returns the size of all files. A pipe has none, and a receiver none at first. */
  public OptionalLong totalBytes() {
    return known(snapshot.totalBytes());
  }

  /**
   * Returns how much a receiver has. For a sender of files, that is the slowest receiver that is
   * still at work; for a sender of a pipe, what it has read.
   */
  public long bytes() {
    return snapshot.bytes();
  }

  /** Returns how much a receiver had at the start, in place or from an earlier run. */
  public long keptBytes() {
    return snapshot.keptBytes();
  }

  /** Returns how much was fetched beside the channel: by this receiver, or from this sender. */
  public long fetchedBytes() {
    return snapshot.fetchedBytes();
  }

  /** Returns how long the transfer has taken. A sender counts neither waiting nor serving. */
  public Duration elapsed() {
    return Duration.ofNanos(snapshot.elapsedNanos());
  }

  private static OptionalLong known(long value) {
    return value < 0 ? OptionalLong.empty() : OptionalLong.of(value);
  }

  /** Describes it for people. The form may change. */
  @Override
  public String toString() {
    return phase()
        + ": "
        + bytes()
        + (snapshot.totalBytes() < 0 ? "" : " of " + snapshot.totalBytes())
        + " bytes";
  }
}
