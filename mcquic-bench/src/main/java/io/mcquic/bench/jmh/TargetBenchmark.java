package io.mcquic.bench.jmh;

import java.io.IOException;
import java.security.GeneralSecurityException;
import org.openjdk.jmh.annotations.AuxCounters;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.infra.IterationParams;
import org.openjdk.jmh.runner.IterationType;

/**
 * The two cases of a ratio in one JVM. They alternate in tenths of an operation, so that a change
 * in the machine's speed touches both alike.
 */
@SuppressWarnings("NullAway.Init") // JMH sets the parameters, and then calls setUp.
public class TargetBenchmark extends BenchmarkDefaults {
  private static final int SLICES = 10;

  @Param public Target target;

  /** Decides the size of a measured operation. */
  @Param("QUICK")
  public SuiteForm form;

  private Workload measured;
  private Workload reference;
  private SuiteForm formNow;

  @Setup
  public void setUp() throws IOException, GeneralSecurityException {
    measured = target.measured.open();
    reference = target.reference.open();
  }

  @Setup(Level.Iteration)
  public void beginIteration(IterationParams iteration) {
    formNow = iteration.getType() == IterationType.WARMUP ? SuiteForm.QUICK : form;
  }

  @Benchmark
  public void transfer(Meter meter, ReferenceMeter second)
      throws IOException, GeneralSecurityException {
    for (int slice = 0; slice < SLICES; slice++) {
      measured.transfer(formNow.bytes(target.measured) / SLICES, meter);
      reference.transfer(formNow.bytes(target.reference) / SLICES, second.meter);
    }
  }

  @TearDown
  public void tearDown() {
    measured.close();
    reference.close();
  }

  /** A second {@link Meter}, whose counters JMH needs under other names. */
  @State(Scope.Thread)
  @AuxCounters(AuxCounters.Type.EVENTS)
  public static class ReferenceMeter {
    static final String SUFFIX = "OfReference";

    private Meter meter = new Meter();

    @Setup(Level.Iteration)
    public void reset() {
      meter = new Meter();
    }

    public long payloadBytesOfReference() {
      return meter.payloadBytes;
    }

    public long packetsOfReference() {
      return meter.packets;
    }

    public long wireBytesOfReference() {
      return meter.wireBytes;
    }

    public long sendNanosOfReference() {
      return meter.sendNanos;
    }

    public long receiveNanosOfReference() {
      return meter.receiveNanos;
    }

    public long sendAllocatedOfReference() {
      return meter.sendAllocated;
    }

    public long receiveAllocatedOfReference() {
      return meter.receiveAllocated;
    }
  }
}
