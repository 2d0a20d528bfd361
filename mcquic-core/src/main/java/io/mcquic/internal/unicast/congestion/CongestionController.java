package io.mcquic.internal.unicast.congestion;

/**
 * CUBIC (RFC 9438) with pacing, and the recovery periods of RFC 9002, section 7.
 *
 * <p>It departs from them in one case: {@link RandomLoss} on a LAN does not shrink a small window.
 */
public final class CongestionController {
  public static final int MAX_WINDOW = 8 << 20;

  /** The unit in which the window grows. */
  private static final int PACKET = 1472;

  private static final int INITIAL_WINDOW = 12_000;

  /** Twice the RFC's: with less, a loss is mostly found by a timeout. */
  private static final int MIN_WINDOW = 4 * PACKET;

  private static final double C = 0.4;
  private static final double BETA = 0.7;
  private static final double RENO_ALPHA = 3 * (1 - BETA) / (1 + BETA);

  /** The largest window that random loss leaves alone. */
  private static final int LAN_WINDOW = 256 * PACKET;

  /**
   * The share by which such a window grows in a round trip, to undo the cuts that chance causes.
   */
  private static final double LAN_GROWTH = 0.125;

  private final RttEstimator rtt;
  private final RandomLoss randomLoss = new RandomLoss();
  private final ConnectionPacer pacer = new ConnectionPacer();
  private SlowStart slowStart = new SlowStart();
  private double window = INITIAL_WINDOW;
  private double threshold = MAX_WINDOW;

  /** Packets sent until then belong to a congestion event that has had its answer. */
  private long recoveryStart = -1;

  /** The window before the last reduction, and the losses since that may yet prove spurious. */
  private double priorWindow;

  private double priorThreshold;
  private int unrefutedLosses;

  // The curve: its plateau, the seconds until it is reached, and how far along it we are.
  private double plateau;
  private double secondsToPlateau;
  private double seconds;
  private double renoWindow;
  private long lastAckAt;

  public CongestionController(RttEstimator rtt) {
    this.rtt = rtt;
  }

  /** When a packet may leave: now, later, or never until something is acknowledged. */
  public long nextSendTime(long now, long bytesInFlight) {
    if (bytesInFlight + PACKET > window) {
      return Long.MAX_VALUE;
    }
    double gain = window < threshold ? 2 : 1.25;
    return pacer.nextSendTime(now, gain * window / (double) rtt.smoothedNanos());
  }

  public void onSent(int bytes) {
    pacer.onSent(bytes);
  }

  public void onAcked(long now, long sentAt, int bytes, long bytesInFlightBefore) {
    randomLoss.onAcked();
    long elapsed = Math.min(now - lastAckAt, 2 * rtt.smoothedNanos());
    lastAckAt = now;
    // A window that is not used says nothing about the path (RFC 9002, section 7.8).
    if (sentAt <= recoveryStart || 2 * bytesInFlightBefore < window) {
      return;
    }
    if (window < threshold) {
      window += bytes * slowStart.growth(now, sentAt, window, rtt);
      if (slowStart.isOver() || window >= threshold) {
        threshold = window;
        startCurve(Math.max(plateau, window));
      }
    } else if (toleratesLoss()) {
      window += bytes * LAN_GROWTH;
      startCurve(window);
    } else {
      seconds += (double) elapsed / 1e9;
      avoidCongestion(bytes);
    }
    window = Math.min(window, MAX_WINDOW);
  }

  /** RFC 9438, sections 4.2 to 4.5. */
  private void avoidCongestion(int bytes) {
    renoWindow += (renoWindow < priorWindow ? RENO_ALPHA : 1) * PACKET * bytes / window;
    if (curve(seconds) < renoWindow) {
      window = Math.max(window, renoWindow);
    } else {
      double target = curve(seconds + (double) rtt.smoothedNanos() / 1e9);
      window += Math.max(0, Math.min(target, 1.5 * window) - window) * bytes / window;
    }
  }

  private double curve(double at) {
    double past = at - secondsToPlateau;
    return C * PACKET * past * past * past + plateau;
  }

  private void startCurve(double newPlateau) {
    plateau = newPlateau;
    secondsToPlateau = Math.cbrt(Math.max(0, plateau - window) / (C * PACKET));
    seconds = 0;
    renoWindow = window;
  }

  /**
   * Returns whether the loss counts towards the current reduction.
   *
   * @param survivors how many packets arrived that followed it directly, in the same burst
   */
  public boolean onLost(long now, long sentAt, int survivors) {
    randomLoss.onLost(survivors);
    if (sentAt <= recoveryStart) {
      unrefutedLosses++;
      return true;
    }
    if (toleratesLoss()) {
      return false;
    }
    recoveryStart = now;
    priorWindow = window;
    priorThreshold = threshold;
    unrefutedLosses = 1;
    // A flow whose windows shrink makes room for a newcomer (RFC 9438, section 4.7).
    double newPlateau = window < plateau ? window * (1 + BETA) / 2 : window;
    window = Math.max(MIN_WINDOW, window * BETA);
    threshold = window;
    startCurve(newPlateau);
    return true;
  }

  private boolean toleratesLoss() {
    return window <= LAN_WINDOW && randomLoss.isLikely(rtt.standingNanos());
  }

  /** A packet that counted as lost at that time has arrived after all (RFC 9438, section 4.9). */
  public void onSpuriousLoss(long declaredAt) {
    if (declaredAt >= recoveryStart && --unrefutedLosses == 0 && window < priorWindow) {
      window = priorWindow;
      threshold = priorThreshold;
      startCurve(window);
    }
  }

  /** Nothing got through for several probe timeouts (RFC 9002, section 7.6). */
  public void onPersistentCongestion() {
    window = MIN_WINDOW;
    plateau = 0;
    slowStart = new SlowStart();
    startCurve(window);
  }

  /** Starts afresh on another path. What was sent on the old one no longer counts. */
  public void restart(long now) {
    onPersistentCongestion();
    window = INITIAL_WINDOW;
    threshold = MAX_WINDOW;
    priorWindow = 0;
    recoveryStart = now;
  }
}
