package io.mcquic.examples.internal.console;

import java.util.function.LongSupplier;

/** Shows how far a transfer is: as a bar on a terminal, and otherwise as a rare line. */
public final class Progress {
  private static final int WIDTH = 24;
  private static final long BAR_MILLIS = 200;
  private static final long LINE_MILLIS = 10_000;

  private final Console console;
  private final LongSupplier done;
  private final long total;
  private final Thread ticker = new Thread(this::tick, "mcquic-progress");
  private boolean stopped;

  private Progress(Console console, LongSupplier done, long total) {
    this.console = console;
    this.done = done;
    this.total = total;
  }

  /** Starts to show a count of bytes. */
  public static Progress show(Console console, LongSupplier done, long total) {
    Progress progress = new Progress(console, done, total);
    progress.ticker.setDaemon(true);
    progress.ticker.start();
    return progress;
  }

  /** Removes the bar. Nothing is shown after this. */
  public synchronized void stop() {
    stopped = true;
    ticker.interrupt();
    console.bar("");
  }

  private void tick() {
    long millis = console.isTerminal() ? BAR_MILLIS : LINE_MILLIS;
    long before = done.getAsLong();
    double perSecond = 0;
    try {
      while (true) {
        Thread.sleep(millis);
        long now = done.getAsLong();
        double latest = Math.max(0, now - before) * 1000.0 / millis;
        boolean smooth = console.isTerminal() && perSecond > 0;
        perSecond = smooth ? 0.8 * perSecond + 0.2 * latest : latest;
        if (console.isTerminal() || now != before) {
          draw(now, perSecond);
        }
        before = now;
      }
    } catch (InterruptedException e) {
      // Stopped.
    }
  }

  private synchronized void draw(long bytes, double perSecond) {
    if (stopped) {
      return;
    }
    double share = total == 0 ? 1 : (double) bytes / total;
    String text = (int) (share * 100) + "% of " + Text.size(total);
    if (perSecond >= 1000 && bytes < total) {
      text +=
          ", "
              + Text.rate(8 * perSecond)
              + ", "
              + (long) Math.ceil((total - bytes) / perSecond)
              + " s left";
    }
    if (console.isTerminal()) {
      int filled = (int) (share * WIDTH);
      console.bar("[" + "#".repeat(filled) + "-".repeat(WIDTH - filled) + "] " + text);
    } else {
      console.line(text);
    }
  }
}
