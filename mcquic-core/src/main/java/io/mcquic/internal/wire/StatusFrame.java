package io.mcquic.internal.wire;

/**
 * MC_STATUS: the source's heartbeat on the multicast path.
 *
 * @param symbols how many symbols have been sent
 * @param messages how many messages end within them
 * @param heartbeatMs the source sends another packet within this time
 */
public record StatusFrame(long symbols, long messages, int members, int heartbeatMs) {
  public void write(WireWriter out) {
    out.varint(FrameType.MC_STATUS)
        .varint(symbols)
        .varint(messages)
        .varint(members)
        .varint(heartbeatMs);
  }

  /** Reads what follows the frame's type. */
  public static StatusFrame read(WireReader in) throws WireException {
    return new StatusFrame(
        in.counter(),
        in.counter(),
        in.varint(0, 1 << 24, "members"),
        in.varint(1, 10_000, "heartbeat"));
  }
}
