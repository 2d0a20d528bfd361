package io.mcquic.internal.runtime;

import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.PeerText;
import java.io.IOException;

/** An error with a cause that callers can act on. The API turns it into its own exception. */
public final class Failure extends IOException {
  private static final long serialVersionUID = 1;

  private final Cause reason;

  /** The message may quote an exception or a peer, and is made one printable line. */
  public Failure(Cause reason, String message) {
    super(PeerText.printable(message));
    this.reason = reason;
  }

  public Cause reason() {
    return reason;
  }
}
