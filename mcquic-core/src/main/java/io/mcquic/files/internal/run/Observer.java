package io.mcquic.files.internal.run;

/** Hears of a transfer, on its thread. The public {@code TransferListener} describes the calls. */
public interface Observer {
  void onStage(JobProgress snapshot);

  void onWarning(String line);
}
