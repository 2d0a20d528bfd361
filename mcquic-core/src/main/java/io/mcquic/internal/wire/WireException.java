package io.mcquic.internal.wire;

/** Bytes from a peer that do not follow the protocol. Cheap to throw: it has no stack trace. */
public final class WireException extends Exception {
  private static final long serialVersionUID = 1;

  public WireException(String message) {
    super(message, null, false, false);
  }
}
