package io.mcquic.bench.jmh;

import io.mcquic.bench.report.Table;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.openjdk.jmh.util.ListStatistics;

/** Sets each {@link Target} against its measured ratio: the median over all iterations. */
final class Verdicts {
  private static final double MAX_ALLOCATED = 64;

  private record Pair(Sample measured, Sample reference) {}

  private final Map<Target, List<Pair>> pairs = new LinkedHashMap<>();

  void add(Target target, List<Sample> measured, List<Sample> reference) {
    for (int i = 0; i < measured.size(); i++) {
      pairs
          .computeIfAbsent(target, unused -> new ArrayList<>())
          .add(new Pair(measured.get(i), reference.get(i)));
    }
  }

  ListStatistics ratio(Target target, Side side) {
    return Sample.statistics(
        pairsOf(target),
        pair -> pair.measured().gbitPerSecond(side) / pair.reference().gbitPerSecond(side));
  }

  private List<Pair> pairsOf(Target target) {
    return pairs.getOrDefault(target, List.of());
  }

  Table table() {
    Table table =
        new Table(
            "measure",
            "side",
            "paper",
            "target",
            "measured",
            "deviation",
            "verdict",
            "of",
            "against");
    for (Target target : Target.values()) {
      Target.Bar bar = target.bar;
      for (Side side : Side.values()) {
        double least = side.pick(bar.send(), bar.receive());
        ListStatistics ratio = ratio(target, side);
        if (!Double.isNaN(least)) {
          table.add(
              target.title,
              side.label(),
              side.pick(bar.paperSend(), bar.paperReceive()),
              least,
              ratio.getPercentile(50),
              ratio.getStandardDeviation(),
              verdict(ratio.getPercentile(50) - least),
              Sample.median(pairsOf(target), pair -> pair.measured().gbitPerSecond(side)),
              Sample.median(pairsOf(target), pair -> pair.reference().gbitPerSecond(side)));
        }
      }
    }
    for (Side side : Side.values()) {
      addAllocation(table, side);
    }
    return table;
  }

  private void addAllocation(Table table, Side side) {
    List<Pair> samples = pairsOf(Target.CIPHER);
    ListStatistics extra =
        Sample.statistics(
            samples,
            pair ->
                pair.measured().allocatedPerPacket(side)
                    - pair.reference().allocatedPerPacket(side));
    table.add(
        "MC_N - bare AES-GCM, bytes allocated per packet",
        side.label(),
        Double.NaN,
        MAX_ALLOCATED,
        extra.getPercentile(50),
        extra.getStandardDeviation(),
        verdict(MAX_ALLOCATED - extra.getPercentile(50)),
        Sample.median(samples, pair -> pair.measured().allocatedPerPacket(side)),
        Sample.median(samples, pair -> pair.reference().allocatedPerPacket(side)));
  }

  private static String verdict(double margin) {
    return Double.isNaN(margin) ? "not measured" : margin >= 0 ? "met" : "missed";
  }
}
