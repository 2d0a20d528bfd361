package io.mcquic.internal.net;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Reports a socket's failures once per spell. A spell ends when a send like the first that failed
 * succeeds, or after some seconds without a failure. Smaller datagrams and other targets say
 * nothing about it.
 */
final class Failures {
  static final long QUIET_NS = TimeUnit.SECONDS.toNanos(10);

  private final LongSupplier clockNs;
  private final Consumer<IOException> report;
  private boolean failing;
  private long lastFailureNs;
  private @Nullable InetSocketAddress failedTarget;
  private int failedLength;

  Failures(LongSupplier clockNs, Consumer<IOException> report) {
    this.clockNs = clockNs;
    this.report = report;
  }

  void sent(InetSocketAddress target, int length) {
    if (failing && length >= failedLength && target.equals(failedTarget)) {
      failing = false;
    }
  }

  void sendFailed(InetSocketAddress target, int length, IOException cause) {
    if (startsSpell()) {
      failedTarget = target;
      failedLength = length;
      report.accept(explain("cannot send to " + Interfaces.text(target), cause));
    }
  }

  void receiveFailed(InetSocketAddress local, Throwable cause) {
    if (startsSpell()) {
      failedTarget = null;
      report.accept(explain("cannot receive on " + Interfaces.text(local), cause));
    }
  }

  /** Returns one line with what was tried and why it failed, without Netty's system-call prefix. */
  static IOException explain(String attempt, Throwable cause) {
    String reason = String.valueOf(cause.getMessage()).replaceFirst("^.*\\) failed[^:]*: ", "");
    return new IOException(attempt + ": " + reason, cause);
  }

  private boolean startsSpell() {
    long nowNs = clockNs.getAsLong();
    boolean starts = !failing || nowNs - lastFailureNs >= QUIET_NS;
    failing = true;
    lastFailureNs = nowNs;
    return starts;
  }
}
