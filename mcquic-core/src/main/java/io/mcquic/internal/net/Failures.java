package io.mcquic.internal.net;

import io.mcquic.internal.shaded.io.netty.channel.unix.Errors.NativeIoException;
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

  private static final int EMSGSIZE = 90;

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
    if (!isTooLarge(cause) && startsSpell()) {
      failedTarget = target;
      failedLength = length;
      String note =
          reason(cause).equals("Operation not permitted")
              ? ", as a firewall rule of this host forbids it"
              : "";
      report.accept(
          new IOException(
              "cannot send to " + Interfaces.text(target) + ": " + reason(cause) + note, cause));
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

    return new IOException(attempt + ": " + reason(cause), cause);
  }

  /** Names the limits behind a refused join, which Linux reports as a lack of memory. */
  static IOException ofJoin(Exception cause) {
    String reason = reason(cause);
    boolean limit = reason.contains("No buffer space") || reason.contains("allocate memory");
    return new IOException(
        limit
            ? "this host allows no more memberships: raise net.ipv4.igmp_max_memberships, igmp_max_msf or net.core.optmem_max"
            : reason,
        cause);
  }

  /**
   * Probes for a larger packet size exceed the interface's MTU now and then, which is no failure.
   */
  static boolean isTooLarge(IOException e) {
    return e instanceof NativeIoException refusal
        ? refusal.expectedErr() == -EMSGSIZE
        : String.valueOf(e.getMessage()).contains("too long");
  }

  private static String reason(Throwable cause) {
    return String.valueOf(cause.getMessage()).replaceFirst("^.*\\) failed[^:]*: ", "");
  }

  private boolean startsSpell() {
    long nowNs = clockNs.getAsLong();
    boolean starts = !failing || nowNs - lastFailureNs >= QUIET_NS;
    failing = true;
    lastFailureNs = nowNs;
    return starts;
  }
}
