package io.mcquic;

import io.mcquic.internal.wire.Cause;

/** Why something failed, ended or moved to unicast. */
public enum Reason {
  /** Nothing is wrong. */
  NONE,
  /** The channel ended, and the receiver consumed all of it. */
  FINISHED,
  /** The receiver closed its subscription or its client. */
  UNSUBSCRIBED,
  /** The server has no open channel of that name. */
  UNKNOWN_CHANNEL,
  /** The token is wrong, or the server's {@link Admission} said no. */
  NOT_ADMITTED,
  /** A limit on connections, members, subscriptions or buffer size stands in the way. */
  LIMIT_REACHED,
  /** The sender removed the receiver. */
  REMOVED,
  /** The receiver of a complete channel needed data that the sender no longer had. */
  TOO_SLOW,
  /** The connection broke. If this ends a subscription, it did not come back in time. */
  CONNECTION_LOST,
  /** The peer broke the protocol, or speaks another version. */
  PROTOCOL_ERROR,
  /**
   * The channel was aborted or closed early, or the sender could not read its history or snapshot.
   */
  SENDER_CLOSED,
  /** The channel has no source authentication, or one that the receiver cannot verify. */
  AUTHENTICATION_REQUIRED,
  /** The server's certificate fails the link's fingerprint or the trust store. */
  UNTRUSTED_SERVER,
  /** The server's name is unknown, or it does not answer. */
  UNREACHABLE,
  /** Another run of the sender has taken over its address, or the run of a position is over. */
  SENDER_RESTARTED,
  /**
   * A message expired, its sender abandoned it, or the start that was asked for is not to be had.
   */
  MESSAGE_LOST,
  /** The receiver's {@link MessageListener} threw. */
  LISTENER_FAILED,
  /** No multicast packet has ever arrived. */
  NO_MULTICAST,
  /** Multicast packets have stopped arriving. */
  MULTICAST_SILENT,
  /** Small multicast packets arrive, but full-size ones do not. */
  LARGE_PACKETS_LOST,
  /** The receiver's host refused to join the group. */
  JOIN_FAILED,
  /** A message from the multicast path failed its signature. */
  FORGERY,
  /** The receiving application asked for unicast. */
  REQUESTED,
  /** The network to this receiver is far slower than to the group. */
  SLOW_LINK,
  /** This receiver's listener is far slower than the group's. */
  SLOW_CONSUMER,
  /** A socket failed, for example because its interface went down. */
  NETWORK_ERROR;

  /**
   * Returns whether the same attempt, with the same link and settings, may succeed later. It is
   * false for the reasons that need a change first, and for those that are no failure.
   */
  public boolean isRetryable() {
    return switch (this) {
      case UNKNOWN_CHANNEL,
          LIMIT_REACHED,
          TOO_SLOW,
          CONNECTION_LOST,
          SENDER_CLOSED,
          UNREACHABLE,
          NETWORK_ERROR ->
          true;
      default -> false;
    };
  }

  static Reason of(Cause cause) {
    return valueOf(cause.name());
  }
}
