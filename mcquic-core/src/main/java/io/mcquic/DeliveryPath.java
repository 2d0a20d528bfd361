package io.mcquic;

/** The way that new messages take to a receiver. */
public enum DeliveryPath {
  /** One copy for the whole group. */
  MULTICAST,
  /** Anything else. {@link Delivery} tells more. */
  UNICAST
}
