package io.mcquic.bench.jmh;

import io.mcquic.bench.report.Table;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** The samples of each case that ran on its own. A figure is their median. */
final class Results {
  private final Map<Case, List<Sample>> samples = new LinkedHashMap<>();

  void add(Case measured, List<Sample> iterations) {
    samples.computeIfAbsent(measured, unused -> new ArrayList<>()).addAll(iterations);
  }

  double gbitPerSecond(Case measured, Side side) {
    return median(measured, sample -> sample.gbitPerSecond(side));
  }

  double wireBytesPerPayloadByte(Case measured) {
    return median(measured, sample -> sample.wireBytes() / sample.payloadBytes());
  }

  private double median(Case measured, ToDoubleFunction<Sample> figure) {
    return Sample.median(samples.getOrDefault(measured, List.of()), figure);
  }

  Table table(SuiteForm form) {
    Table table =
        new Table(
            "case",
            "bytes_per_operation",
            "side",
            "gbit_s",
            "deviation",
            "allocated_per_packet",
            "bytes_per_packet",
            "wire_bytes_per_payload_byte");
    samples.forEach(
        (measured, iterations) -> {
          for (Side side : Side.values()) {
            table.add(
                measured.label(),
                form.bytes(measured),
                side.label(),
                gbitPerSecond(measured, side),
                Sample.statistics(iterations, sample -> sample.gbitPerSecond(side))
                    .getStandardDeviation(),
                median(measured, sample -> sample.allocatedPerPacket(side)),
                median(measured, sample -> sample.wireBytes() / sample.packets()),
                wireBytesPerPayloadByte(measured));
          }
        });
    return table;
  }
}
