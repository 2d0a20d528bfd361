package io.mcquic.internal.unicast.frame;

import io.mcquic.internal.kwik.core.frame.QuicFrame;
import org.jspecify.annotations.Nullable;

/** A received frame of draft-ietf-quic-multipath-21. */
public final class PathFrame extends ReceivedFrame {
  /** The frames, less the distinctions that do not matter with a single path. */
  public enum Kind {
    ACK,
    ABANDON,
    STATUS,
    NEW_CONNECTION_ID,
    RETIRE_CONNECTION_ID,
    MAX_PATH_ID,
    PATHS_BLOCKED,
    CIDS_BLOCKED
  }

  private final Kind kind;
  private final long pathId;
  private final long value;
  private final @Nullable QuicFrame equivalent;

  PathFrame(Kind kind, long pathId, long value, @Nullable QuicFrame equivalent) {
    this.kind = kind;
    this.pathId = pathId;
    this.value = value;
    this.equivalent = equivalent;
  }

  public Kind kind() {
    return kind;
  }

  /** The first field: a path ID, or a maximum path ID. */
  public long pathId() {
    return pathId;
  }

  /** The second field of a frame that has just two: an error code or a sequence number. */
  public long value() {
    return value;
  }

  /** The RFC 9000 frame that says the same about path 0, if there is one. */
  public @Nullable QuicFrame equivalent() {
    return equivalent;
  }

  @Override
  public boolean isAckEliciting() {
    return kind != Kind.ACK;
  }
}
