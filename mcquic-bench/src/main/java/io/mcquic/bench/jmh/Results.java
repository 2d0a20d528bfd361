package io.mcquic.bench.jmh;

import io.mcquic.bench.report.Table;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import org.openjdk.jmh.util.ListStatistics;

/** The counters of each measured iteration. A figure is their median, or NaN if there are none. */
final class Results {
  private final Map<Case, List<Meter>> iterations = new LinkedHashMap<>();

  void add(Case measured, Meter iteration) {
    iterations.computeIfAbsent(measured, unused -> new ArrayList<>()).add(iteration);
  }

  double gbitPerSecond(Case measured, Side side) {
    return goodput(measured, side).getPercentile(50);
  }

  double nanosPerPayloadByte(Case measured, Side side) {
    return 8 / gbitPerSecond(measured, side);
  }

  double allocatedPerPacket(Case measured, Side side) {
    return ratios(
            measured, m -> side == Side.SEND ? m.sendAllocated : m.receiveAllocated, m -> m.packets)
        .getPercentile(50);
  }

  double wireBytesPerPayloadByte(Case measured) {
    return ratios(measured, m -> m.wireBytes, m -> m.payloadBytes).getPercentile(50);
  }

  private ListStatistics goodput(Case measured, Side side) {
    return ratios(
        measured, m -> 8 * m.payloadBytes, m -> side == Side.SEND ? m.sendNanos : m.receiveNanos);
  }

  private ListStatistics ratios(
      Case measured, ToLongFunction<Meter> above, ToLongFunction<Meter> below) {
    return new ListStatistics(
        iterations.getOrDefault(measured, List.of()).stream()
            .mapToDouble(meter -> (double) above.applyAsLong(meter) / below.applyAsLong(meter))
            .toArray());
  }

  Table table(Form form) {
    Table table =
        new Table(
            "case",
            "bytes_per_operation",
            "iterations",
            "send_gbit_s",
            "send_deviation",
            "receive_gbit_s",
            "receive_deviation",
            "send_allocated_per_packet",
            "receive_allocated_per_packet",
            "bytes_per_packet",
            "wire_bytes_per_payload_byte");
    iterations.forEach(
        (measured, meters) ->
            table.add(
                measured.label(),
                form.bytes(measured),
                meters.size(),
                gbitPerSecond(measured, Side.SEND),
                goodput(measured, Side.SEND).getStandardDeviation(),
                gbitPerSecond(measured, Side.RECEIVE),
                goodput(measured, Side.RECEIVE).getStandardDeviation(),
                allocatedPerPacket(measured, Side.SEND),
                allocatedPerPacket(measured, Side.RECEIVE),
                ratios(measured, m -> m.wireBytes, m -> m.packets).getPercentile(50),
                wireBytesPerPayloadByte(measured)));
    return table;
  }
}
