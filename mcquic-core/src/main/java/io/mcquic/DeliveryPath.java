package io.mcquic;

/** The way that new messages take to a receiver. */
public enum DeliveryPath {
  /** One copy for the whole group. */
  MULTICAST,
  /** A copy of its own, over its QUIC connection. */
  UNICAST
}
