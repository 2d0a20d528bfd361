package io.mcquic.bench.experiment;

import io.mcquic.bench.report.Plot;
import io.mcquic.bench.report.Table;
import io.mcquic.bench.sim.ChannelPlan;
import io.mcquic.bench.sim.Simulation;
import io.mcquic.internal.channel.source.SourceSnapshot;
import java.io.IOException;
import java.util.List;

/** Files sent as fast as the network allows: goodput by receivers, and the share of repairs. */
final class BulkExperiment {
  private static final int FILE_BYTES = 50_000_000;
  private static final int FIFTY_BYTES = 10_000_000;
  private static final int MESSAGE = 250_000;

  private BulkExperiment() {}

  static void throughput(ExperimentResults results) throws IOException {
    Table table =
        new Table("kind", "path", "receivers", "mbit_per_receiver", "relative", "paper_relative");
    Plot plot =
        new Plot(
            "Goodput behind one 100 Mbit/s link (simulated)",
            "receivers",
            "share of one receiver's goodput");
    for (String path : List.of("multicast", "unicast")) {
      boolean multicast = path.equals("multicast");
      double alone = goodput(1, multicast, FILE_BYTES);
      for (int receivers = 1; receivers <= 2; receivers++) {
        double each = receivers == 1 ? alone : goodput(receivers, multicast, FILE_BYTES);
        double paper = multicast ? 1 : 1.0 / receivers;
        table.add(ExperimentResults.KIND, path, receivers, each / 1e6, each / alone, paper);
        plot.add(path, receivers, each / alone);
        plot.addPaper(path, receivers, paper);
      }
    }
    results.write("throughput", table);
    results.write("throughput", plot);
  }

  static void repairs(ExperimentResults results) throws IOException {
    Table table = new Table("kind", "loss_percent", "repair_percent", "sent_per_file_byte");
    Plot plot =
        new Plot(
            "Bulk to 50 receivers (simulated)",
            "loss at every receiver, %",
            "repairs, % of packets");
    for (int loss : new int[] {0, 1, 3, 5}) {
      Simulation simulation = toFifty(loss, FIFTY_BYTES);
      table.add(
          ExperimentResults.KIND,
          loss,
          repairPercent(simulation),
          (double) simulation.source().bytesSent() / FIFTY_BYTES);
      plot.add("batch", loss, repairPercent(simulation));
    }
    results.write("bulk", table);
    results.write("bulk", plot);
  }

  /** Returns the bit/s at which the last receiver gets a file. */
  static double goodput(int receivers, boolean multicast, int bytes) {
    Simulation simulation =
        new Simulation(1, ChannelPlan.complete(), PaperTree.BITS_PER_SECOND, PaperTree.DELAY);
    for (int i = 0; i < receivers; i++) {
      simulation.addReceiver(
          simulation.root().branch(PaperTree.BITS_PER_SECOND, PaperTree.DELAY), true, multicast);
    }
    simulation.settle();
    return bytes * 8e9 / transfer(simulation, bytes);
  }

  /** Returns the finished transfer of a file to 50 receivers with independent losses. */
  static Simulation toFifty(int lossPercent, int bytes) {
    Simulation simulation =
        PaperTree.build(ChannelPlan.complete(), true, PaperTree.Placement.EVERYWHERE, lossPercent);
    transfer(simulation, bytes);
    return simulation;
  }

  static double repairPercent(Simulation simulation) {
    SourceSnapshot source = simulation.source().snapshot();
    return 100.0 * source.repairs() / source.multicastPackets();
  }

  private static long transfer(Simulation simulation, int bytes) {
    simulation.source().sendFile(bytes, MESSAGE);
    long nanos = simulation.finish(PaperTree.PATIENCE);
    if (simulation.receivers().stream().anyMatch(host -> host.inbox().bytes() != bytes)) {
      throw new IllegalStateException("a receiver lacks part of the file\n" + simulation);
    }
    return nanos;
  }
}
