package io.mcquic.internal.channel;

/** The kinds of event. The public {@code Event.Kind} describes each. */
public enum EventKind {
  JOINED,
  LEFT,
  MOVED_TO_MULTICAST,
  MOVED_TO_UNICAST,
  DISCONNECTED,
  RECONNECTED,
  SENDER_RESTARTED,
  KEY_ROTATED,
  MESSAGES_LOST,
  NETWORK_ERROR
}
