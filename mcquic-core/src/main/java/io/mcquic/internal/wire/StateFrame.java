package io.mcquic.internal.wire;

import java.util.List;

/**
 * MC_STATE: a change of path, or a request. Of the changes of path, the highest sequence number
 * holds.
 */
public record StateFrame(
    long sequence, Action action, Cause cause, long value, long way, Copies copies)
    implements Frame {
  /** How a client fares with copies, by the way that the server has offered last. */
  public enum Copies {
    /** It wants none. */
    OFF,
    /** It waits for an offer, since it has had none, or the last has failed. */
    WAITING,
    /** It waits for a full-size packet. */
    TRYING,
    /** They arrive. The value is the length of the longest, as with LISTEN. */
    WORKING
  }

  /** Indexed by code point. */
  private static final List<Copies> COPIES =
      List.of(Copies.OFF, Copies.WAITING, Copies.TRYING, Copies.WORKING);

  public StateFrame(long sequence, Action action, Cause cause, long value) {
    this(sequence, action, cause, value, 0, Copies.OFF);
  }

  /** Returns whether the group's packets alone serve the client, by whatever way. */
  public boolean listens() {
    return action == Action.LISTEN || copies == Copies.WORKING;
  }

  /** What the frame says, and so what its value means. */
  public enum Action {
    /** Client: I joined the group; serve me by unicast from this symbol until I listen. */
    JOIN,
    /** Client: full-size packets reach me; stop unicast. */
    LISTEN,
    /** Client: I left the group; serve me by unicast from this symbol. */
    LEAVE,
    /** Client: multicast is broken, but I keep probing; serve me by unicast from this symbol. */
    FALLBACK,
    /** Client: I hold the key of this number. */
    KEY_READY,
    /** Server: you are too slow for the group; leave it. */
    DETACH,
    /** Server: you may join again. */
    ATTACH,
    /** Server: tell me once you have consumed this many messages. */
    REPORT
  }

  /** Indexed by code point, less one. */
  private static final List<Action> ACTIONS =
      List.of(
          Action.JOIN,
          Action.LISTEN,
          Action.LEAVE,
          Action.FALLBACK,
          Action.KEY_READY,
          Action.DETACH,
          Action.ATTACH,
          Action.REPORT);

  @Override
  public int type() {
    return FrameType.MC_STATE;
  }

  @Override
  public void writeFields(WireWriter out) {
    out.varint(sequence).varint(ACTIONS.indexOf(action) + 1L);
    cause.write(out);
    out.counter(value);
    if (copies != Copies.OFF) {
      out.varint(way).varint(COPIES.indexOf(copies));
    }
  }

  static StateFrame read(WireReader in) throws WireException {
    return new StateFrame(
        in.varint(),
        ACTIONS.get(in.varint(1, ACTIONS.size(), "action") - 1),
        Cause.read(in),
        in.counter(),
        in.remaining() > 0 ? in.varint() : 0,
        in.remaining() > 0
            ? COPIES.get(in.varint(0, COPIES.size() - 1, "state of copies"))
            : Copies.OFF);
  }
}
