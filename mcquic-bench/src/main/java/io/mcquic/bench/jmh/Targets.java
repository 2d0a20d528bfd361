package io.mcquic.bench.jmh;

import io.mcquic.auth.AuthMethod;
import io.mcquic.bench.report.Table;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The ratios that the library is held to, each within one run. */
final class Targets implements Group {
  static final List<Integer> WINDOWS = List.of(100, 1000, 10_000);

  /** Stands for a side that the paper or the target leaves out. */
  private static final double NONE = Double.NaN;

  private static final double MAX_ALLOCATED = 64;
  private static final Case CIPHER = new Case.Bare(PrimitiveBenchmark.Primitive.AES_GCM);
  private static final Case PLAIN = Case.channel(AuthMethod.NONE, 1, 0);

  private record Ratio(String name, Case above, Case below, Pair paper, Pair goal) {}

  private record Pair(double send, double receive) {
    double of(Side side) {
      return side == Side.SEND ? send : receive;
    }
  }

  private final List<Ratio> ratios = new ArrayList<>();

  Targets() {
    Pair none = both(NONE);
    Case signed = Case.channel(AuthMethod.PACKET, 1, 0);
    Case quiche = new Case.Unicast(UnicastBenchmark.Stack.QUICHE, 1);
    add("MC_N / bare AES-GCM", PLAIN, CIPHER, none, both(0.65));
    add("MC_N / quiche", PLAIN, quiche, new Pair(0.5, 0.61), both(1.5));
    add(
        "MC_N, 1,000 receivers / 1",
        Case.channel(AuthMethod.NONE, 1000, 0),
        PLAIN,
        none,
        both(0.95));
    List<Pair> paperAtLoss =
        List.of(new Pair(0.32, 0.56), new Pair(0.10, 0.13), new Pair(0.012, 0.018));
    for (int i = 0; i < WINDOWS.size(); i++) {
      int window = WINDOWS.get(i);
      add(
          "5% loss / none, window " + window,
          Case.loss(window, 5),
          Case.loss(window, 0),
          paperAtLoss.get(i),
          both(0.5));
    }
    add(
        "MC_A / bare Ed25519",
        signed,
        new Case.Bare(PrimitiveBenchmark.Primitive.ED25519),
        none,
        both(0.9));
    add("batch / MC_A", Case.channel(AuthMethod.BATCH, 1, 0), signed, none, new Pair(8, 15));
    add(
        "MC_S / MC_N, 1 MB messages",
        Case.messages(AuthMethod.STREAM, 1_000_000),
        Case.messages(AuthMethod.NONE, 1_000_000),
        new Pair(0.58, 0.42),
        both(0.45));
    add(
        "MC_Y / MC_N, 40 receivers",
        Case.channel(AuthMethod.TAGS, 40, 0),
        Case.channel(AuthMethod.NONE, 40, 0),
        new Pair(0.04, NONE),
        new Pair(0.2, NONE));
    add(
        "MC_N, 100 B messages / 10 MB",
        Case.messages(AuthMethod.NONE, 100),
        Case.messages(AuthMethod.NONE, 10_000_000),
        new Pair(0.18, 0.07),
        both(0.35));
    add(
        "FEC kernel / table look-up",
        new Case.Bare(PrimitiveBenchmark.Primitive.FEC_KERNEL),
        new Case.Bare(PrimitiveBenchmark.Primitive.FEC_LOOKUP),
        none,
        both(4));
  }

  private static Pair both(double value) {
    return new Pair(value, value);
  }

  private void add(String name, Case above, Case below, Pair paper, Pair goal) {
    ratios.add(new Ratio(name, above, below, paper, goal));
  }

  @Override
  public List<Case> cases() {
    List<Case> cases = new ArrayList<>();
    ratios.forEach(ratio -> cases.addAll(List.of(ratio.below(), ratio.above())));
    cases.removeIf(
        each -> each instanceof Case.Unicast unicast && !Chart.stacks().contains(unicast.stack()));
    return cases;
  }

  Table table(Results results) {
    Table table = new Table("measure", "side", "paper", "target", "measured", "verdict");
    for (Ratio ratio : ratios) {
      for (Side side : Side.values()) {
        double goal = ratio.goal().of(side);
        double measured =
            results.gbitPerSecond(ratio.above(), side) / results.gbitPerSecond(ratio.below(), side);
        if (!Double.isNaN(goal)) {
          table.add(
              ratio.name(),
              side.label(),
              ratio.paper().of(side),
              goal,
              measured,
              verdict(measured - goal));
        }
      }
    }
    for (Side side : Side.values()) {
      double extra =
          results.allocatedPerPacket(PLAIN, side) - results.allocatedPerPacket(CIPHER, side);
      table.add(
          "MC_N, bytes allocated per packet beyond AES-GCM (at most)",
          side.label(),
          NONE,
          MAX_ALLOCATED,
          extra,
          verdict(MAX_ALLOCATED - extra));
    }
    return table;
  }

  private static String verdict(double margin) {
    return Double.isNaN(margin) ? "not measured" : margin >= 0 ? "met" : "missed";
  }

  @Override
  public void report(Results results, Path folder, PrintStream out) throws IOException {
    Table table = table(results);
    table.writeCsv(folder.resolve("targets.csv"));
    out.println(table);
  }
}
