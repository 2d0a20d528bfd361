package io.mcquic.internal.wire;

/** MC_REPLAY: a stretch of a replay's {@link Pieces}. Like {@link DataFrame}, it is a view. */
@SuppressWarnings("ArrayRecordComponent")
public record ReplayFrame(long offset, byte[] data, int start, int length) implements Frame {
  /** Type, length, subscription id and offset, at their longest. */
  public static final int MAX_OVERHEAD = 20;

  /** How far a replay may run ahead of the latest {@link CreditFrame}. */
  public static final int WINDOW = 2 << 20;

  @Override
  public int type() {
    return FrameType.MC_REPLAY;
  }

  @Override
  public int maxLength() {
    return MAX_OVERHEAD + length;
  }

  @Override
  public void writeFields(WireWriter out) {
    out.varint(offset).raw(data, start, length);
  }

  static ReplayFrame read(WireReader in) throws WireException {
    long offset = in.counter();
    int length = in.remaining();
    return new ReplayFrame(offset, in.array(), in.skip(length), length);
  }
}
