package io.mcquic.bench.experiment;

import io.mcquic.bench.report.Plot;
import io.mcquic.bench.report.Table;
import io.mcquic.bench.sim.ChannelPlan;
import io.mcquic.bench.sim.CheckingSink;
import io.mcquic.bench.sim.ReceiverHost;
import io.mcquic.bench.sim.Simulation;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.receiver.ReceiverSnapshot;
import java.io.IOException;

/** A leaf takes the video by unicast, by multicast and by unicast again, a third of it each. */
final class SwitchExperiment {
  private static final int SAMPLES = 60;

  private SwitchExperiment() {}

  static void run(Trace trace, ExperimentResults results) throws IOException {
    Plot plot =
        new Plot(
            "One receiver changes its path (simulated, " + trace.label() + ")",
            "time, s",
            "kbit/s");
    ReceiverHost host = replay(trace, plot);
    Table table =
        new Table("kind", "trace", "frames", "delivered", "lost", "longest_delay_ms", "paper");
    CheckingSink inbox = host.inbox();
    table.add(
        ExperimentResults.KIND,
        trace.label(),
        trace.frames().size(),
        inbox.delivered(),
        inbox.lost(),
        (double) inbox.delays().max().orElse(0) / Time.MILLI,
        "no interruption");
    results.write("switch", table);
    results.write("switch", plot);
  }

  /** Plots the rate on each path, and returns the leaf. A doubled frame fails the run. */
  private static ReceiverHost replay(Trace trace, Plot plot) {
    Simulation simulation =
        PaperTree.build(
            ChannelPlan.timely(PaperTraffic.VIDEO_TIMER_MS), true, PaperTree.Placement.LEAVES, 0);
    ReceiverHost host = simulation.receiver(PaperTree.RECEIVERS - 1);
    trace.schedule(simulation);
    long step = trace.duration() / SAMPLES + 1;
    for (int i = 0; i < SAMPLES; i++) {
      host.setMulticast(3 * i / SAMPLES == 1);
      ReceiverSnapshot before = host.snapshot();
      simulation.run(step);
      ReceiverSnapshot after = host.snapshot();
      double seconds = (i + 0.5) * step / Time.SECOND;
      plot.add("unicast", seconds, (after.unicastBytes() - before.unicastBytes()) * 8e6 / step);
      plot.add(
          "multicast", seconds, (after.multicastBytes() - before.multicastBytes()) * 8e6 / step);
    }
    simulation.finish(PaperTree.PATIENCE);
    return host;
  }
}
