package io.mcquic.bench.jmh;

import java.io.IOException;
import java.security.GeneralSecurityException;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.TearDown;

/**
 * One operation moves a payload from a sender to a receiver and checks it. JMH's score is the time
 * of both together; the counters of {@link Meter} give each side's.
 */
@SuppressWarnings("NullAway.Init") // JMH sets the parameters, and then calls setUp.
public abstract class TransferBenchmark extends BenchmarkDefaults {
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
