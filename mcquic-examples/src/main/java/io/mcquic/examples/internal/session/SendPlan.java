package io.mcquic.examples.internal.session;

import java.time.Duration;

/**
 * When a sender starts and ends.
 *
 * @param waitFor how many receivers must be ready before it starts
 * @param patience how long a receiver may be silent before it counts as failed
 * @param serve whether it stays for latecomers until it is interrupted
 */
public record SendPlan(int waitFor, Duration patience, boolean serve) {
  /** With less, a receiver that is at work would seem silent between two reports. */
  public static final Duration MIN_PATIENCE = Dialogue.REPORT_INTERVAL.multipliedBy(2);
}
