package io.mcquic.bench.jmh;

import java.io.IOException;
import java.security.GeneralSecurityException;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.infra.IterationParams;
import org.openjdk.jmh.runner.IterationType;

/**
 * One operation moves a payload from a sender to a receiver and checks it. JMH's score is the time
 * of both together; the counters of {@link Meter} give each side's.
 */
@SuppressWarnings("NullAway.Init") // JMH sets the parameters, and then calls setUp.
public abstract class TransferBenchmark extends BenchmarkDefaults {
  /** The payload of one operation. */
  @Param("100000000")
  public long bytes;

  /** If above 0, the payload while warming up, for cases whose operations take many seconds. */
  @Param("0")
  public long warmUpBytes;

  private Workload workload;
  private long bytesNow;

  abstract Workload open() throws IOException, GeneralSecurityException;

  @Setup
  public void setUp() throws IOException, GeneralSecurityException {
    if (bytes < 1) {
      throw new IllegalArgumentException("an operation needs at least one byte");
    }
    workload = open();
  }

  @Setup(Level.Iteration)
  public void beginIteration(IterationParams iteration) {
    bytesNow = iteration.getType() == IterationType.WARMUP && warmUpBytes > 0 ? warmUpBytes : bytes;
  }

  @Benchmark
  public void transfer(Meter meter) throws IOException, GeneralSecurityException {
    workload.transfer(bytesNow, meter);
  }

  @TearDown
  public void tearDown() {
    workload.close();
  }
}
