package io.mcquic.bench.experiment;

import io.mcquic.auth.AuthMethod;
import io.mcquic.bench.experiment.VideoRun.Method;
import io.mcquic.bench.report.Plot;
import io.mcquic.bench.report.Table;
import java.io.IOException;
import java.util.Locale;

/** Frame lateness and bytes sent as loss rises: the paper's figures 10 and 11, and appendix C. */
final class VideoExperiment {
  private static final int MAX_LOSS = 5;
  private static final double NONE = Double.NaN;

  /** What the paper's plots show at one loss rate, read by eye. NaN stands for no reading. */
  private record Paper(
      double median, double undelayed, double p99, double source, double receivers) {}

  private final Trace trace;
  private final PaperTree.Placement placement;
  private final Table table =
      new Table(
          "kind",
          "trace",
          "method",
          "loss_percent",
          "lost_frames",
          "repairs_per_loss",
          "median_ms",
          "paper_median_ms",
          "undelayed_percent",
          "paper_undelayed_percent",
          "p99_ms",
          "paper_p99_ms",
          "source_bytes",
          "paper_source_bytes",
          "receiver_bytes",
          "paper_receiver_bytes");
  private final Plot tail;
  private final Plot p99;
  private final Plot sourceBytes;
  private final Plot receiverBytes;

  VideoExperiment(Trace trace, PaperTree.Placement placement) {
    this.trace = trace;
    this.placement = placement;
    String where = ", loss " + placement.label + " (simulated, " + trace.label() + ")";
    tail = new Plot("Lateness at 5%" + where, "lateness, ms", "frames, %");
    p99 = new Plot("99th percentile" + where, "loss, %", "lateness, ms");
    String ratio = "bytes, unicast at 5% = 1";
    sourceBytes = new Plot("Sent by the source" + where, "loss, %", ratio).logY();
    receiverBytes = new Plot("Sent by receivers" + where, "loss, %", ratio).logY();
  }

  void run(ExperimentResults results) throws IOException {
    VideoRun baseline = VideoRun.of(trace, Method.UNICAST, placement, MAX_LOSS);
    for (Method method : Method.values()) {
      for (int loss : new int[] {0, 1, 3, MAX_LOSS}) {
        boolean isBaseline = method == Method.UNICAST && loss == MAX_LOSS;
        note(
            method,
            loss,
            isBaseline ? baseline : VideoRun.of(trace, method, placement, loss),
            baseline);
      }
    }
    String name = "video-" + placement.name().toLowerCase(Locale.ROOT);
    results.write(name, table);
    results.write(name + "-tail", tail);
    results.write(name + "-p99", p99);
    results.write(name + "-source-bytes", sourceBytes);
    results.write(name + "-receiver-bytes", receiverBytes);
  }

  private void note(Method method, int loss, VideoRun run, VideoRun baseline) {
    Paper paper = paper(method, loss);
    Lateness lateness = run.lateness();
    double source = (double) run.sourceBytes() / baseline.sourceBytes();
    double receivers = (double) run.receiverBytes() / baseline.receiverBytes();
    table.add(
        ExperimentResults.KIND,
        trace.label(),
        method.label,
        loss,
        lateness.lost(),
        run.repairsPerLoss(),
        lateness.percentileMs(50),
        paper.median(),
        lateness.undelayedPercent(),
        paper.undelayed(),
        lateness.percentileMs(99),
        paper.p99(),
        source,
        paper.source(),
        receivers,
        paper.receivers());
    p99.add(method.label, loss, lateness.percentileMs(99));
    sourceBytes.add(method.label, loss, source);
    receiverBytes.add(method.label, loss, receivers);
    if (method != Method.MC_S) {
      p99.addPaper(method.label, loss, paper.p99());
      sourceBytes.addPaper(method.label, loss, paper.source());
      receiverBytes.addPaper(method.label, loss, paper.receivers());
      tail.addPaper(method.label, paper.median(), paper.undelayed());
      tail.addPaper(method.label, paper.p99(), 99);
    }
    for (int permille = 900; loss == MAX_LOSS && permille < 999; permille++) {
      tail.add(method.label, lateness.percentileMs(permille / 10.0), permille / 10.0);
    }
  }

  /** The paper's two multicast methods are too close to tell apart in its plots. */
  private Paper paper(Method method, int loss) {
    if (placement != PaperTree.Placement.LEAVES || method.auth == AuthMethod.BATCH) {
      return new Paper(NONE, NONE, NONE, NONE, NONE);
    }
    boolean unicast = method == Method.UNICAST;
    if (loss == MAX_LOSS) {
      return unicast ? new Paper(3, NONE, 77.5, 1, 1) : new Paper(0.7, 96, 32.5, 0.05, 0.13);
    }
    return loss == 0 && !unicast
        ? new Paper(0.7, NONE, NONE, 0.02, 0.01)
        : new Paper(unicast ? 3 : 0.7, NONE, NONE, NONE, NONE);
  }
}
