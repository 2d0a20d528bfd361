package io.mcquic;

import io.mcquic.internal.channel.Way;

/** How new data comes to a receiver. It tells apart what {@link DeliveryPath} calls unicast. */
public enum Delivery {
  /** By the sender's multicast. */
  MULTICAST,
  /**
   * As copies of the group's packets, from the sender, which encrypts and signs them once for all.
   */
  COPIES,
  /** As copies from a forwarder, or from a receiver that forwards. */
  FORWARDER,
  /**
   * By a forwarder's multicast. Only the receiver knows this; its sender says {@link #FORWARDER}.
   */
  FORWARDER_MULTICAST,
  /** Over its QUIC connection, encrypted for it alone. */
  CONNECTION;

  static Delivery of(Way way) {
    return valueOf(way.name());
  }
}
