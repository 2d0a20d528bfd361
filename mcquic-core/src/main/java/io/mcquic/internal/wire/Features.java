package io.mcquic.internal.wire;

/**
 * What a peer knows beyond the first release, as bits. MC_SUBSCRIBE has the client's, and
 * MC_ANNOUNCE those that both sides know. Unknown bits are ignored, and a frame that ends before
 * the field has none.
 */
public record Features(long bits) {
  public static final Features NONE = new Features(0);

  /** Packets may grow beyond the announced size, once the member has shown that they arrive. */
  public static final long LARGER_PACKETS = 1;

  /** The group's packets may come as copies, from the source or from a forwarder. */
  public static final long COPIES = 2;

  /** The client asks only to forward: it is no member, and gets no key. */
  public static final long FORWARDER = 4;

  /** A subscription names its start, and may be brought there by a replay. */
  public static final long POSITIONS = 64;

  /** The answer to a resuming MC_SUBSCRIBE may wait until its channel is opened. */
  public static final long WAITING = 32;

  /** All that a member of this release knows. */
  public static final Features ALL = new Features(LARGER_PACKETS | COPIES | WAITING | POSITIONS);

  public boolean has(long feature) {
    return (bits & feature) != 0;
  }

  /** Returns those of a peer's features that this release knows too. */
  public Features known() {
    return new Features(bits & (ALL.bits | FORWARDER));
  }

  void write(WireWriter out) {
    out.varint(bits);
  }

  static Features read(WireReader in) throws WireException {
    return in.remaining() > 0 ? new Features(in.varint()) : NONE;
  }
}
