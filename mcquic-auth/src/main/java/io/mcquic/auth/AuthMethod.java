package io.mcquic.auth;

/**
 * How receivers tell the sender's multicast packets from those of another member, who holds the
 * same group key. Constants may be added in later releases.
 */
public enum AuthMethod {
  /** The group key only: any member can pose as the sender. */
  NONE,
  /** A signature after each datagram, checked before decryption. */
  PACKET,
  /** A signature for each message. Messages are limited in size, and delivered once verified. */
  STREAM,
  /** A symmetric tag for each receiver over the hashes of a run of packets. */
  TAGS,
  /** A signature over the hashes of a run of packets. The default. */
  BATCH,
  /** {@link #TAGS} while the group is small and {@link #BATCH} while it is large. */
  AUTO
}
