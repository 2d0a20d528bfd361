package io.mcquic.bench.jmh;

import java.lang.management.ManagementFactory;
import org.openjdk.jmh.annotations.AuxCounters;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/**
 * Adds up what the two sides of a workload spend. They take turns on one thread, and only the time
 * between {@link #begin} and an end counts. JMH reports the public fields, summed over iterations.
 */
@State(Scope.Thread)
@AuxCounters(AuxCounters.Type.EVENTS)
public class Meter {
  /** The thread's CPU time serves on a machine that is busy with other work. It leaves out GC. */
  private static final boolean CPU_TIME = Boolean.getBoolean("mcquic.bench.cpuTime");

  private static final com.sun.management.ThreadMXBean THREADS =
      ManagementFactory.getPlatformMXBean(com.sun.management.ThreadMXBean.class);

  /** What reached one receiver and was checked. */
  public long payloadBytes;

  public long packets;
  public long wireBytes;
  public long sendNanos;
  public long receiveNanos;
  public long sendAllocated;
  public long receiveAllocated;

  private long beganNanos;
  private long beganAllocated;

  void begin() {
    beganAllocated = THREADS.getCurrentThreadAllocatedBytes();
    beganNanos = clock();
  }

  void endSend() {
    sendNanos += clock() - beganNanos;
    sendAllocated += THREADS.getCurrentThreadAllocatedBytes() - beganAllocated;
  }

  void endReceive() {
    receiveNanos += clock() - beganNanos;
    receiveAllocated += THREADS.getCurrentThreadAllocatedBytes() - beganAllocated;
  }

  void countPacket(int length) {
    packets++;
    wireBytes += length;
  }

  private static long clock() {
    return CPU_TIME ? THREADS.getCurrentThreadCpuTime() : System.nanoTime();
  }
}
