package io.mcquic.examples.internal.command;

import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Progress;
import io.mcquic.examples.internal.console.Report;
import io.mcquic.examples.internal.console.Text;
import io.mcquic.files.Transfer;
import io.mcquic.files.TransferException;
import io.mcquic.files.TransferListener;
import io.mcquic.files.TransferProgress;
import org.jspecify.annotations.Nullable;

/** Tells on the console what a transfer does, and turns Ctrl-C into its cancellation. */
final class Narrator implements TransferListener {
  private final Console console;
  private final boolean sending;
  private final int waitFor;
  private volatile @Nullable Transfer transfer;

  // For the transfer's thread, and for the caller's once that has ended.
  private @Nullable Progress bar;

  private Narrator(Console console, boolean sending, int waitFor) {
    this.console = console;
    this.sending = sending;
    this.waitFor = waitFor;
  }

  static Narrator ofSender(Console console, int waitFor) {
    return new Narrator(console, true, waitFor);
  }

  static Narrator ofReceiver(Console console) {
    return new Narrator(console, false, 0);
  }

  /** Returns the count and the size of a transfer's files. */
  static String amount(TransferProgress progress) {
    return Text.count(progress.totalFiles().orElseThrow(), "file")
        + ", "
        + Text.size(progress.totalBytes().orElseThrow());
  }

  @Override
  public void onPhase(TransferProgress progress) {
    switch (progress.phase()) {
      case PREPARING -> console.showEvents(true);
      case WAITING -> console.line("waiting for " + Text.count(waitFor, "receiver"));
      case TRANSFERRING -> onStart(progress);
      case FETCHING -> console.line("fetching the rest by unicast");
      case SERVING -> {
        removeBar();
        console.line("serving latecomers until Ctrl-C");
      }
      case ENDING -> {
        removeBar();
        console.showEvents(false);
      }
    }
  }

  private void onStart(TransferProgress progress) {
    if (progress.totalBytes().isEmpty()) {
      return;
    }
    if (sending) {
      console.line("sending " + amount(progress));
    } else if (progress.keptBytes() > 0) {
      console.line("keeping " + Text.size(progress.keptBytes()) + " that is here already");
    }
    bar =
        Progress.show(
            console,
            () -> {
              Transfer watched = transfer;
              return (watched == null ? progress : watched.progress()).bytes();
            },
            progress.totalBytes().getAsLong());
  }

  private void removeBar() {
    if (bar != null) {
      bar.stop();
      bar = null;
    }
  }

  @Override
  public void onWarning(String message) {
    console.line(message);
  }

  /** Waits for a transfer's end, and adds its figures to a report. */
  void follow(Transfer started, Report report) throws TransferException, InterruptedException {
    transfer = started;
    try {
      started.awaitEnd();
    } catch (InterruptedException e) {
      started.cancel();
      started.awaitEnd();
    } finally {
      describe(started.progress(), report);
    }
  }

  private void describe(TransferProgress progress, Report report) {
    if (progress.totalBytes().isPresent()) {
      report
          .put("files", progress.totalFiles().orElseThrow())
          .put("bytes", progress.totalBytes().getAsLong())
          .put("fetchedBytes", progress.fetchedBytes())
          .put("seconds", progress.elapsed().toNanos() / 1e9);
      if (!sending) {
        report.put("keptBytes", progress.keptBytes());
      }
    }
  }
}
