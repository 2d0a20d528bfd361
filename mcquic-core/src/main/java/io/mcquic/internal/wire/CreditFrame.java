package io.mcquic.internal.wire;

/**
 * MC_CREDIT: the receiver has read a replay up to an offset. The other fields are those of {@link
 * ProgressFrame}.
 */
public record CreditFrame(long offset, long messages, long firstMissing) implements Frame {
  @Override
  public int type() {
    return FrameType.MC_CREDIT;
  }

  @Override
  public void writeFields(WireWriter out) {
    out.counter(offset).counter(messages).counter(firstMissing + 1);
  }

  static CreditFrame read(WireReader in) throws WireException {
    return new CreditFrame(in.counter(), in.counter(), in.counter() - 1);
  }
}
