package io.mcquic.internal.endpoint;

import io.mcquic.internal.wire.Cause;
import java.io.IOException;

/** An error with a cause that callers can act on. The API turns it into its own exception. */
public final class Failure extends IOException {
  private static final long serialVersionUID = 1;

  private final Cause reason;

  public Failure(Cause reason, String message) {
    super(message);
    this.reason = reason;
  }

  public Cause reason() {
    return reason;
  }
}
