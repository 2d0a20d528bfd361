package io.mcquic;

/** Why a receiver discarded a multicast packet. */
public enum DropCause {
  /** It is not of this channel: junk, or another sender's traffic on the group and port. */
  FOREIGN,
  /** It is damaged, or under a key that the receiver does not hold. */
  UNDECRYPTABLE,
  /** Its signature, tag or hash is wrong. */
  FORGED,
  /** Its proof never came, so it may be forged. */
  UNPROVEN,
  /** It, or its data, had arrived before. */
  DUPLICATE,
  /** It decrypts, but does not follow the protocol. */
  MALFORMED,
  /** It is too far ahead of what the listener has consumed. */
  BEYOND_WINDOW
}
