package io.mcquic.internal.channel;

/** How a channel's data comes to a member. The public {@code Delivery} describes each. */
public enum Way {
  MULTICAST,
  COPIES,
  FORWARDER,
  FORWARDER_MULTICAST,
  CONNECTION
}
