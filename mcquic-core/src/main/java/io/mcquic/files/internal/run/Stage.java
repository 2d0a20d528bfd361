package io.mcquic.files.internal.run;

/** The public {@code TransferProgress.Phase} describes these. */
public enum Stage {
  PREPARING,
  WAITING,
  TRANSFERRING,
  FETCHING,
  SERVING,
  ENDING
}
