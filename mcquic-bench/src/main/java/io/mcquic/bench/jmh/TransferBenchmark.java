package io.mcquic.bench.jmh;

import java.io.IOException;
import java.security.GeneralSecurityException;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/**
 * One operation moves a payload from a sender to a receiver and checks it. JMH's score is the time
 * of both together; the counters of {@link Meter} give each side's.
 */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
@Fork(1)
@SuppressWarnings("NullAway.Init") // JMH sets the parameters, and then calls setUp.
public abstract class TransferBenchmark {
  /** The payload of one operation. */
  @Param("100000000")
  public long bytes;

  private Workload workload;

  abstract Workload open() throws IOException, GeneralSecurityException;

  @Setup
  public void setUp() throws IOException, GeneralSecurityException {
    if (bytes < 1) {
      throw new IllegalArgumentException("an operation needs at least one byte");
    }
    workload = open();
  }

  @Benchmark
  public void transfer(Meter meter) throws IOException, GeneralSecurityException {
    workload.transfer(bytes, meter);
  }

  @TearDown
  public void tearDown() {
    workload.close();
  }
}
