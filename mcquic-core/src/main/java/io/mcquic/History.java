package io.mcquic;

/**
 * The application's store of a channel's messages, from which subscribers catch up.
 *
 * <p>Store each message under {@code channel.position().next()} before you send it, from one thread
 * at a time. If sending then fails, close the channel and open it anew. Calls come one at a time on
 * a callback thread, beside the sending.
 */
@FunctionalInterface
public interface History {
  /** Takes what a history reads. */
  @FunctionalInterface
  interface Sink {
    /** Copies a message, and returns false when it wants no more. */
    boolean accept(long number, byte[] message);
  }

  /**
   * Gives the stored messages that follow a position to a sink, in order, until that returns false.
   * It may stop earlier, after at least one. Messages that it passes over count as gone. An
   * exception ends the one subscription that asked, for {@link Reason#SENDER_CLOSED}.
   */
  void read(Position after, Sink sink) throws Exception;
}
