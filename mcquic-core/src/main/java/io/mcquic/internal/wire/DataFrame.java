package io.mcquic.internal.wire;

/**
 * MC_DATA: all or part of a source symbol, on the unicast path.
 *
 * <p>It is a view: the bytes are {@code data[start..start+length)}, valid until the call that was
 * given the frame returns.
 */
@SuppressWarnings("ArrayRecordComponent")
public record DataFrame(
    long symbol, int symbolLength, int offset, byte[] data, int start, int length)
    implements Frame {
  /** Type, length, subscription id and fields, at their longest. */
  public static final int MAX_OVERHEAD = 24;

  @Override
  public int type() {
    return FrameType.MC_DATA;
  }

  @Override
  public int maxLength() {
    return MAX_OVERHEAD + length;
  }

  @Override
  public void writeFields(WireWriter out) {
    out.varint(symbol).varint(symbolLength).varint(offset).raw(data, start, length);
  }

  static DataFrame read(WireReader in) throws WireException {
    long symbol = in.counter();
    int symbolLength = in.varint(1, PacketLayout.MAX_PACKET_SIZE, "symbol length");
    int offset = in.varint(0, symbolLength, "symbol offset");
    int length = in.remaining();
    if (offset + length > symbolLength) {
      throw new WireException("data beyond the end of its symbol");
    }
    return new DataFrame(symbol, symbolLength, offset, in.array(), in.skip(length), length);
  }
}
