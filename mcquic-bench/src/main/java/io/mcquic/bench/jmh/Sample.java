package io.mcquic.bench.jmh;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.util.ListStatistics;

/** The counters of one measured iteration. */
record Sample(
    double payloadBytes,
    double packets,
    double wireBytes,
    double sendNanos,
    double receiveNanos,
    double sendAllocated,
    double receiveAllocated) {

  /** Reads the counters of a {@link Meter}, whose names end in a suffix. */
  static List<Sample> of(RunResult run, String suffix) {
    List<Sample> samples = new ArrayList<>();
    for (IterationResult iteration : run.getAggregatedResult().getIterationResults()) {
      ToDoubleFunction<String> counter =
          name ->
              Objects.requireNonNull(iteration.getSecondaryResults().get(name + suffix)).getScore();
      samples.add(
          new Sample(
              counter.applyAsDouble("payloadBytes"),
              counter.applyAsDouble("packets"),
              counter.applyAsDouble("wireBytes"),
              counter.applyAsDouble("sendNanos"),
              counter.applyAsDouble("receiveNanos"),
              counter.applyAsDouble("sendAllocated"),
              counter.applyAsDouble("receiveAllocated")));
    }
    return samples;
  }

  double gbitPerSecond(Side side) {
    return 8 * payloadBytes / side.pick(sendNanos, receiveNanos);
  }

  double allocatedPerPacket(Side side) {
    return side.pick(sendAllocated, receiveAllocated) / packets;
  }

  /** Returns the statistics of a figure. Its median is NaN if there are no samples. */
  static <T> ListStatistics statistics(List<T> samples, ToDoubleFunction<T> figure) {
    return new ListStatistics(samples.stream().mapToDouble(figure).toArray());
  }

  static <T> double median(List<T> samples, ToDoubleFunction<T> figure) {
    return statistics(samples, figure).getPercentile(50);
  }
}
