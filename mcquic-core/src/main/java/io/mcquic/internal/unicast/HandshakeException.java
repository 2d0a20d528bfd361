package io.mcquic.internal.unicast;

import java.io.IOException;

/** A connection could not be established. The message is meant for people. */
public final class HandshakeException extends IOException {
  private static final long serialVersionUID = 1;

  /** The cause, as far as a caller would act on it. */
  public enum Kind {
    /** The server did not prove that it is the one we asked for. */
    UNTRUSTED_SERVER,
    /** The server has no room for another connection. */
    REFUSED,
    /** What answered does not speak our QUIC, TLS or ALPN, or found fault with them. */
    INCOMPATIBLE,
    /** The server did not answer in time. */
    TIMEOUT,
    /** Anything else. */
    OTHER
  }

  private final Kind kind;

  HandshakeException(Kind kind, String message) {
    super(message);
    this.kind = kind;
  }

  public Kind kind() {
    return kind;
  }
}
