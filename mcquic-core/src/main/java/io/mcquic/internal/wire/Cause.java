package io.mcquic.internal.wire;

/** Why a subscription ended or changed its path. The public {@code Reason} describes each. */
public enum Cause {
  NONE(0),
  FINISHED(1),
  UNSUBSCRIBED(2),
  UNKNOWN_CHANNEL(3),
  NOT_ADMITTED(4),
  LIMIT_REACHED(5),
  REMOVED(6),
  TOO_SLOW(7),
  CONNECTION_LOST(8),
  PROTOCOL_ERROR(9),
  SENDER_CLOSED(10),
  AUTHENTICATION_REQUIRED(11),
  UNTRUSTED_SERVER(12),
  UNREACHABLE(13),
  SENDER_RESTARTED(14),
  MESSAGE_LOST(15),
  LISTENER_FAILED(16),
  NO_MULTICAST(32),
  MULTICAST_SILENT(33),
  LARGE_PACKETS_LOST(34),
  JOIN_FAILED(35),
  FORGERY(36),
  REQUESTED(37),
  SLOW_LINK(38),
  SLOW_CONSUMER(39),
  NETWORK_ERROR(40);

  private final int code;

  Cause(int code) {
    this.code = code;
  }

  void write(WireWriter out) {
    out.varint(code);
  }

  /** Reads a code. One that a later release added counts as no cause. */
  static Cause read(WireReader in) throws WireException {
    long code = in.varint();
    for (Cause cause : values()) {
      if (cause.code == code) {
        return cause;
      }
    }
    return NONE;
  }
}
