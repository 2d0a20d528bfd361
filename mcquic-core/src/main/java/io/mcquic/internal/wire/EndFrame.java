package io.mcquic.internal.wire;

/** MC_END: the channel is finished, with this many symbols and messages. */
public record EndFrame(long symbols, long messages) implements Frame {
  @Override
  public int type() {
    return FrameType.MC_END;
  }

  @Override
  public void writeFields(WireWriter out) {
    out.varint(symbols).varint(messages);
  }

  static EndFrame read(WireReader in) throws WireException {
    return new EndFrame(in.counter(), in.counter());
  }
}
