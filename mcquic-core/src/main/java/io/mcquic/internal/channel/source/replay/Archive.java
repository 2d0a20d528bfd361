package io.mcquic.internal.channel.source.replay;

import io.mcquic.internal.wire.Pieces;
import java.util.function.Consumer;

/** What the application can supply of the past: its history, and its snapshots. */
public interface Archive {
  /**
   * One answer of a reader.
   *
   * @param first the message that a page of history begins with; those before it are gone
   * @param next the message that follows the page, or -1 if a snapshot goes on
   */
  record Page(long first, long next, Pieces pieces) {}

  /** Reads for one replay. Each request gets one answer, later, on the source's thread. */
  interface Reader {
    /** Asks for some messages in a row from a range, as far down in it as there are any. */
    void readHistory(long from, long below);

    /** Asks for the next page of the snapshot under way, or else for the first of a new one. */
    void readSnapshot();

    /** Lets go of what is open. No answer follows. */
    void close();
  }

  boolean hasHistory();

  boolean hasSnapshots();

  Reader open(Consumer<Page> onPage, Consumer<String> onFailure);
}
