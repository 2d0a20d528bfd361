package io.mcquic;

import io.mcquic.internal.server.FeedConfig;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;

/**
 * The application's state as of a position: with that message and all before it, and no later one.
 */
public final class Snapshot {
  /** Takes snapshots. Calls come one at a time on a callback thread, beside the sending. */
  @FunctionalInterface
  public interface Source {
    /**
     * Returns the present state. Read it and {@link Channel#position()} under the lock under which
     * you change it and send. An exception ends the one subscription that asked, for {@link
     * Reason#SENDER_CLOSED}.
     */
    Snapshot take(Channel channel) throws Exception;
  }

  private final Position position;
  private final InputStream state;

  private Snapshot(Position position, InputStream state) {
    this.position = Objects.requireNonNull(position);
    this.state = Objects.requireNonNull(state);
  }

  /** Returns a snapshot of bytes that nobody changes any more. */
  public static Snapshot of(Position position, byte[] state) {
    return new Snapshot(position, new ByteArrayInputStream(state));
  }

  /**
   * Returns a snapshot of any size. The stream is read as fast as the subscriber takes it, and
   * closed.
   */
  public static Snapshot of(Position position, InputStream state) {
    return new Snapshot(position, state);
  }

  FeedConfig.State checkedAgainst(Position latest) throws IOException {
    if (position.run() != latest.run() || position.number() > latest.number()) {
      state.close();
      throw new IllegalArgumentException(
          "the snapshot is as of " + position + ", but the channel is at " + latest);
    }
    return new FeedConfig.State(position.number() + 1, state);
  }
}
