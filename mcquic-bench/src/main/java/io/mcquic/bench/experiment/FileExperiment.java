package io.mcquic.bench.experiment;

import io.mcquic.bench.report.Plot;
import io.mcquic.bench.report.Table;
import io.mcquic.bench.sim.ChannelPlan;
import io.mcquic.bench.sim.Simulation;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Who gets all of a 5 MB file, by expiration timer and loss: the paper's figure 12. */
final class FileExperiment {
  /** Stands for the timer of a complete channel. */
  private static final int NO_TIMER = 0;

  /** The middle of the paper's results, by timer. */
  private static final Map<Integer, Double> PAPER_SHARES =
      Map.of(50, 0.52, 100, 0.99, 200, 1.0, 500, 1.0);

  private FileExperiment() {}

  static void run(ExperimentResults results) throws IOException {
    Table table = new Table("kind", "timer", "loss_percent", "share_whole", "paper_share_whole");
    Plot plot =
        new Plot(
            "Receivers with the whole file (simulated)",
            "loss at the leaves, %",
            "share of receivers");
    List<Integer> timers = new ArrayList<>(PaperTraffic.FILE_TIMERS_MS);
    timers.add(NO_TIMER);
    for (int timerMs : timers) {
      String name = timerMs == NO_TIMER ? "complete" : timerMs + " ms";
      double paper = PAPER_SHARES.getOrDefault(timerMs, Double.NaN);
      for (int loss = 1; loss <= 5; loss += 2) {
        double share = shareWhole(timerMs, loss);
        table.add(ExperimentResults.KIND, name, loss, share, paper);
        plot.add(name, loss, share);
        plot.addPaper(name, loss, paper);
      }
    }
    results.write("file", table);
    results.write("file", plot);
  }

  /** Returns the share of receivers that lose nothing. */
  static double shareWhole(int timerMs, int lossPercent) {
    ChannelPlan plan = timerMs == NO_TIMER ? ChannelPlan.complete() : ChannelPlan.timely(timerMs);
    Simulation simulation =
        PaperTree.build(
            plan.auth(PaperTraffic.FILE_AUTH), true, PaperTree.Placement.LEAVES, lossPercent);
    for (Trace.VideoFrame message : PaperTraffic.file()) {
      simulation.source().send(message.size());
      simulation.run(PaperTraffic.FILE_GAP);
    }
    simulation.finish(PaperTree.PATIENCE);
    long whole =
        simulation.receivers().stream()
            .filter(host -> host.inbox().bytes() == PaperTraffic.FILE_BYTES)
            .count();
    return (double) whole / PaperTree.RECEIVERS;
  }
}
