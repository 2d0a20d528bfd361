package io.mcquic.internal.channel.receiver;

/** Why a multicast packet was discarded. The public {@code DropCause} describes each. */
public enum Drop {
  FOREIGN,
  UNDECRYPTABLE,
  FORGED,
  UNPROVEN,
  DUPLICATE,
  MALFORMED,
  BEYOND_WINDOW
}
