package io.mcquic.internal.wire;

/**
 * MC_EXPIRE: what lies below these numbers is no longer repaired.
 *
 * @param message the first message that starts in or after {@code symbol}
 */
public record ExpireFrame(long packet, long message, long symbol) implements Frame {
  @Override
  public int type() {
    return FrameType.MC_EXPIRE;
  }

  @Override
  public void writeFields(WireWriter out) {
    out.varint(packet).varint(StreamFrames.streamId(message)).varint(symbol);
  }

  public static ExpireFrame read(WireReader in) throws WireException {
    return new ExpireFrame(in.counter(), StreamFrames.readMessageNumber(in), in.counter());
  }
}
