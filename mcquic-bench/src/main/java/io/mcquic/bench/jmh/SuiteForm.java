package io.mcquic.bench.jmh;

import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** How thorough a run of the suite is. */
public enum SuiteForm {
  /** Fewer points, short iterations, and less than 100 MB where that is slow. */
  QUICK(1500, 100, 2),
  /** All of the paper's points, with 100 MB for each operation. */
  FULL(3000, 500, 3);

  private static final int ITERATIONS = 5;

  /**
   * Left to itself the heap grows for many seconds, and a case that is measured meanwhile pays for
   * the page faults. Targets need no such option, since their two cases share a JVM.
   */
  private static final String STEADY_HEAP = "-Xmn64m";

  /**
   * In how many JVMs each target is measured, since each compiles the code a little differently.
   */
  final int rounds;

  private final int warmUpMillis;
  private final int iterationMillis;

  SuiteForm(int warmUpMillis, int iterationMillis, int rounds) {
    this.warmUpMillis = warmUpMillis;
    this.iterationMillis = iterationMillis;
    this.rounds = rounds;
  }

  long bytes(Case measured) {
    return this == QUICK ? measured.quickBytes() : Case.FULL_BYTES;
  }

  <T> T pick(T quick, T full) {
    return this == QUICK ? quick : full;
  }

  RunResult run(Case measured) throws RunnerException {
    ChainedOptionsBuilder options =
        options(measured.benchmark(), warmUpMillis(measured), iterationMillis)
            .jvmArgsAppend(STEADY_HEAP)
            .measurementIterations(iterations(measured))
            .param("bytes", Long.toString(bytes(measured)))
            .param("warmUpBytes", Long.toString(measured.quickBytes()));
    measured.parameters().forEach((name, value) -> options.param(name, value.toString()));
    return new Runner(options.build()).runSingle();
  }

  /** An operation that takes seconds is measured once, or the full form would take hours. */
  int iterations(Case measured) {
    return bytes(measured) >= 10 * measured.quickBytes() ? 1 : ITERATIONS;
  }

  RunResult run(Target target) throws RunnerException {
    int length = pick(1, 2);
    int warmUp = warmUpMillis(target.measured) + warmUpMillis(target.reference);
    ChainedOptionsBuilder options =
        options(TargetBenchmark.class, length * warmUp, length * iterationMillis)
            .measurementIterations(
                Math.min(iterations(target.measured), iterations(target.reference)));
    return new Runner(options.param("target", target.name()).param("form", name()).build())
        .runSingle();
  }

  /** The JIT takes several seconds over Ed25519, and few packets pass meanwhile. */
  private int warmUpMillis(Case measured) {
    return measured.signs() ? warmUpMillis * 5 / 2 : warmUpMillis;
  }

  private static ChainedOptionsBuilder options(Class<?> benchmark, int warmUp, int iteration) {
    return new OptionsBuilder()
        .include(benchmark.getName())
        .warmupIterations(1)
        .warmupTime(TimeValue.milliseconds(warmUp))
        .measurementIterations(ITERATIONS)
        .measurementTime(TimeValue.milliseconds(iteration))
        .syncIterations(false)
        .shouldFailOnError(true)
        .verbosity(VerboseMode.SILENT);
  }
}
