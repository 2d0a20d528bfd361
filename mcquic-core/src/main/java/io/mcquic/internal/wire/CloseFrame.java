package io.mcquic.internal.wire;

/**
 * MC_CLOSE: refuses or ends a subscription.
 *
 * @param messages from the server, how many it has begun; from the client, how many it consumed
 */
public record CloseFrame(Cause cause, long messages, String text) implements Frame {
  private static final int MAX_TEXT_CHARS = 300;

  public CloseFrame {
    text = text.substring(0, Math.min(text.length(), MAX_TEXT_CHARS));
  }

  @Override
  public int type() {
    return FrameType.MC_CLOSE;
  }

  @Override
  public void writeFields(WireWriter out) {
    cause.write(out);
    out.counter(messages).text(text);
  }

  static CloseFrame read(WireReader in) throws WireException {
    return new CloseFrame(Cause.read(in), in.counter(), in.text(3 * MAX_TEXT_CHARS, "reason"));
  }
}
