package io.mcquic.bench.jmh;

import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** How thorough a run of the suite is. */
enum Form {
  /** Fewer points, short iterations, and less than 100 MB where that is slow. */
  QUICK(500, 250, 4),
  FULL(1000, 1000, 5);

  private static final int WARM_UP_ITERATIONS = 3;

  private final int warmUpMillis;
  private final int measureMillis;
  private final int iterations;

  Form(int warmUpMillis, int measureMillis, int iterations) {
    this.warmUpMillis = warmUpMillis;
    this.measureMillis = measureMillis;
    this.iterations = iterations;
  }

  long bytes(Case measured) {
    return this == QUICK ? measured.quickBytes() : Case.FULL_BYTES;
  }

  <T> T pick(T quick, T full) {
    return this == QUICK ? quick : full;
  }

  /** Returns the options that run one case in a JVM of its own. */
  Options options(Case measured) {
    ChainedOptionsBuilder options =
        new OptionsBuilder()
            .include(measured.benchmark().getName())
            .param("bytes", Long.toString(bytes(measured)))
            .warmupIterations(WARM_UP_ITERATIONS)
            .warmupTime(TimeValue.milliseconds(warmUpMillis))
            .measurementIterations(iterations)
            .measurementTime(TimeValue.milliseconds(measureMillis))
            .syncIterations(false)
            .shouldFailOnError(true)
            .verbosity(VerboseMode.SILENT);
    measured.parameters().forEach((name, value) -> options.param(name, value.toString()));
    return options.build();
  }
}
