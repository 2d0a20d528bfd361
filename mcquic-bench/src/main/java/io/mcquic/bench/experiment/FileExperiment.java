package io.mcquic.bench.experiment;

import io.mcquic.auth.AuthMethod;
import io.mcquic.bench.report.Plot;
import io.mcquic.bench.report.Table;
import io.mcquic.bench.sim.ChannelPlan;
import io.mcquic.bench.sim.Simulation;
import java.io.IOException;
import java.util.List;

/** Who gets all of a 5 MB file, by expiration timer and loss: the paper's figure 12. */
final class FileExperiment {
  private static final int FILE_BYTES = 5_000_000;
  private static final int MESSAGE = 1100;
  private static final double BITS_PER_SECOND = 2e6;

  /** A timer, or 0 for a complete channel, and the middle of the paper's results for it. */
  private record Timer(int ms, double paperShare) {}

  private static final List<Timer> TIMERS =
      List.of(
          new Timer(50, 0.52),
          new Timer(100, 0.99),
          new Timer(200, 1),
          new Timer(500, 1),
          new Timer(0, Double.NaN));

  private FileExperiment() {}

  static void run(Results results) throws IOException {
    Table table = new Table("kind", "timer", "loss_percent", "share_whole", "paper_share_whole");
    Plot plot =
        new Plot(
            "Receivers with the whole file (simulated)",
            "loss at the leaves, %",
            "share of receivers");
    for (Timer timer : TIMERS) {
      String name = timer.ms() == 0 ? "complete" : timer.ms() + " ms";
      for (int loss = 1; loss <= 5; loss += 2) {
        double share = shareWhole(timer.ms(), loss);
        table.add(Results.KIND, name, loss, share, timer.paperShare());
        plot.add(name, loss, share);
        plot.addPaper(name, loss, timer.paperShare());
      }
    }
    results.write("file", table);
    results.write("file", plot);
  }

  /** Returns the share of receivers that lose nothing. A timer of 0 means a complete channel. */
  static double shareWhole(int timerMs, int lossPercent) {
    ChannelPlan plan = timerMs == 0 ? ChannelPlan.complete() : ChannelPlan.timely(timerMs);
    Simulation simulation =
        PaperTree.build(
            plan.auth(AuthMethod.STREAM), true, PaperTree.Placement.LEAVES, lossPercent);
    for (int sent = 0; sent < FILE_BYTES; sent += MESSAGE) {
      simulation.source().send(Math.min(MESSAGE, FILE_BYTES - sent));
      simulation.run((long) (MESSAGE * 8e9 / BITS_PER_SECOND));
    }
    simulation.finish(PaperTree.PATIENCE);
    long whole =
        simulation.receivers().stream().filter(host -> host.inbox().bytes() == FILE_BYTES).count();
    return (double) whole / PaperTree.RECEIVERS;
  }
}
