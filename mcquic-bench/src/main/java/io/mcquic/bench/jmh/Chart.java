package io.mcquic.bench.jmh;

import io.mcquic.auth.AuthMethod;
import io.mcquic.bench.report.Plot;
import io.mcquic.bench.report.Table;
import io.netty.handler.codec.quic.Quic;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** One of the paper's figures: goodput against unicast with one receiver, for each side. */
final class Chart implements Group {
  /** What the paper's FEC-on figure is set against here: repairs being made and used. */
  private static final double REPAIRING_LOSS_PERCENT = 1;

  private record Point(String series, double x, Case measured) {}

  private final String name;
  private final String title;
  private final String xLabel;
  private final Case.Unicast baseline = new Case.Unicast(stacks().get(0), 1);
  private final List<Point> points = new ArrayList<>();

  private Chart(String name, String title, String xLabel) {
    this.name = name;
    this.title = title;
    this.xLabel = xLabel;
  }

  /** Returns the stacks that run here. The first is the baseline. */
  static List<UnicastBenchmark.Stack> stacks() {
    return Quic.isAvailable()
        ? List.of(UnicastBenchmark.Stack.values())
        : List.of(UnicastBenchmark.Stack.KWIK);
  }

  static Chart receivers(SuiteForm form, boolean repairing) {
    Chart chart =
        repairing
            ? new Chart("receivers-repairing", "1% loss (paper: FEC on, no loss)", "receivers")
            : new Chart("receivers", "no loss (paper: FEC off)", "receivers");
    List<Integer> sizes = form.pick(List.of(1, 10, 40), List.of(1, 5, 10, 15, 20, 25, 30, 35, 40));
    List<Integer> flatSizes = new ArrayList<>(form.pick(List.of(1, 40), sizes));
    flatSizes.add(1000);
    double loss = repairing ? REPAIRING_LOSS_PERCENT : 0;
    for (AuthMethod auth :
        List.of(AuthMethod.NONE, AuthMethod.PACKET, AuthMethod.TAGS, AuthMethod.BATCH)) {
      for (int size : auth == AuthMethod.TAGS ? sizes : flatSizes) {
        chart.add(Case.name(auth), size, Case.channel(auth, size, loss));
      }
    }
    for (UnicastBenchmark.Stack stack : stacks()) {
      for (int size : sizes) {
        Case.Unicast unicast = new Case.Unicast(stack, size);
        chart.add(unicast.series(), size, unicast);
      }
    }
    return chart;
  }

  static Chart streams() {
    Chart chart = new Chart("streams", "by message size", "bytes per message (stream)");
    for (AuthMethod auth :
        List.of(AuthMethod.NONE, AuthMethod.PACKET, AuthMethod.STREAM, AuthMethod.BATCH)) {
      for (int size = 100; size <= 10_000_000; size *= 10) {
        chart.add(Case.name(auth), size, Case.messages(auth, size));
      }
    }
    return chart;
  }

  static Chart loss(SuiteForm form) {
    Chart chart = new Chart("loss", "MC_N by loss and window", "loss, %");
    List<Double> losses =
        form.pick(
            List.of(0.01, 0.1, 1.0, 5.0, 10.0),
            List.of(0.01, 0.02, 0.039, 0.078, 0.156, 0.313, 0.625, 1.25, 2.5, 5.0, 10.0));
    for (int window : List.of(100, 1000, 10_000)) {
      losses.forEach(loss -> chart.add("window " + window, loss, Case.loss(window, loss)));
    }
    return chart;
  }

  private void add(String series, double x, Case measured) {
    points.add(new Point(series, x, measured));
  }

  @Override
  public List<Case> cases() {
    List<Case> cases = new ArrayList<>(List.of(baseline));
    points.forEach(point -> cases.add(point.measured()));
    return cases;
  }

  @Override
  public void report(Results results, Path folder, PrintStream out) throws IOException {
    Table table = new Table("side", "series", "x", "gbit_s", "ratio", "paper_ratio");
    for (Side side : Side.values()) {
      String heading = (side == Side.SEND ? "Sender, " : "Receiver, ") + title;
      Plot plot =
          new Plot(heading, xLabel, "goodput / " + baseline.series() + " with one receiver");
      List<PaperValue> paper = PaperValue.of(name, side);
      for (Point point : points) {
        double goodput = results.gbitPerSecond(point.measured(), side);
        double ratio = goodput / results.gbitPerSecond(baseline, side);
        plot.add(point.series(), point.x(), ratio);
        table.add(
            side.label(),
            point.series(),
            point.x(),
            goodput,
            ratio,
            PaperValue.at(paper, point.series(), point.x()));
      }
      paper.forEach(value -> plot.addPaper(value.series(), value.x(), value.ratio()));
      plot.logX().logY().writePng(folder.resolve(name + "-" + side.label() + ".png"));
    }
    table.writeCsv(folder.resolve(name + ".csv"));
  }
}
