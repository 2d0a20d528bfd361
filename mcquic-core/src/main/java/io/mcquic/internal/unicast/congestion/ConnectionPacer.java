package io.mcquic.internal.unicast.congestion;

/** Spreads a window over its round trip (RFC 9002, section 7.7), as a bucket of bytes. */
final class ConnectionPacer {
  private static final int MIN_BURST_BYTES = 3000;

  /** Waiting for this much at a time keeps timers rare and batches large. */
  private static final long BURST_NANOS = 500_000;

  /** A timer that rings late by up to this much costs no rate. */
  private static final long LATENESS_NANOS = 16_000_000;

  private double credit = MIN_BURST_BYTES;
  private long creditTime;
  private boolean waiting;

  long nextSendTime(long now, double bytesPerNano) {
    double burst = Math.max(MIN_BURST_BYTES, 2 * bytesPerNano * BURST_NANOS);
    double depth = waiting ? Math.max(burst, bytesPerNano * LATENESS_NANOS) : burst;
    credit = Math.max(credit, Math.min(depth, credit + bytesPerNano * (double) (now - creditTime)));
    creditTime = now;
    waiting = credit <= 0;
    return waiting ? now + BURST_NANOS + (long) (-credit / bytesPerNano) : now;
  }

  void onSent(int bytes) {
    // Probes leave whatever the credit, and must not run up a debt.
    credit = Math.max(-MIN_BURST_BYTES, credit - bytes);
  }
}
