package io.mcquic.files;

/**
 * Hears what a transfer does. Calls come one at a time, and the transfer waits for them. An
 * exception ends it, as {@link TransferException.Kind#UNEXPECTED}.
 */
public interface TransferListener {
  /** Learns that a phase begins. For the bytes in between, ask {@link Transfer#progress()}. */
  default void onPhase(TransferProgress progress) {}

  /** Learns of something that does not stop the transfer, as a line for people. */
  default void onWarning(String message) {}
}
