package io.mcquic.files;

/**
 * Something that a transfer would do to the receiver's folder. See {@link
 * FileReceiver.Builder#dryRun}.
 */
public final class FileChange {
  /** What would happen. */
  public enum Kind {
    /** A file, folder or link would be made. */
    CREATE,
    /** Something that exists would give way to the sender's. */
    REPLACE,
    /** The same, but that takes {@link FileReceiver.Builder#overwrite}: the transfer would fail. */
    CONFLICT,
    /** Only the mode or the time would change. */
    UPDATE,
    /** Something that the sender lacks would be removed. */
    DELETE
  }

  private final Kind kind;
  private final String path;

  FileChange(Kind kind, String path) {
    this.kind = kind;
    this.path = path;
  }

  /** Returns what would happen. */
  public Kind kind() {
    return kind;
  }

  /** Returns the path below the receiver's folder, with slashes, and a final one for a folder. */
  public String path() {
    return path;
  }

  /** Describes it for people. The form may change. */
  @Override
  public String toString() {
    return kind + " " + path;
  }
}
