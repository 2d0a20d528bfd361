package io.mcquic.files;

import io.mcquic.files.internal.send.Outcome;
import java.net.InetSocketAddress;
import java.util.Optional;

/**
 * How one receiver stands, as its sender knows it. Once the sender has ended, each has either
 * confirmed or failed. An immutable snapshot.
 */
public final class ReceiverResult {
  private final Outcome outcome;

  ReceiverResult(Outcome outcome) {
    this.outcome = outcome;
  }

  /** Returns the address of its latest connection. */
  public InetSocketAddress address() {
    return outcome.address();
  }

  /** Returns how much it had at its latest report. */
  public long bytes() {
    return outcome.bytes();
  }

  /** Returns whether it has everything, verified and in place. */
  public boolean isConfirmed() {
    return outcome.confirmed();
  }

  /** Returns why it has failed, for people. The words may be the receiver's own. */
  public Optional<String> failure() {
    return outcome.error().isEmpty() ? Optional.empty() : Optional.of(outcome.error());
  }

  /** Describes it for people. The form may change. */
  @Override
  public String toString() {
    return address()
        + ": "
        + (isConfirmed() ? "confirmed" : failure().map(why -> "failed: " + why).orElse("at work"));
  }
}
