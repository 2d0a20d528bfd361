package io.mcquic.internal.wire;

/**
 * MC_CLOSE: refuses or ends a subscription.
 *
 * @param messages from the server, how many it has begun; from the client, how many it consumed
 * @param firstMissing from the client, as in {@link ProgressFrame}
 */
public record CloseFrame(Cause cause, long messages, String text, long firstMissing)
    implements Frame {
  private static final int MAX_TEXT_CHARS = 300;

  public CloseFrame {
    text = text.substring(0, Math.min(text.length(), MAX_TEXT_CHARS));
  }

  public CloseFrame(Cause cause, long messages, String text) {
    this(cause, messages, text, ProgressFrame.NONE_MISSING);
  }

  @Override
  public int type() {
    return FrameType.MC_CLOSE;
  }

  @Override
  public void writeFields(WireWriter out) {
    cause.write(out);
    out.counter(messages).text(text).counter(firstMissing + 1);
  }

  static CloseFrame read(WireReader in) throws WireException {
    return new CloseFrame(
        Cause.read(in),
        in.counter(),
        in.text(3 * MAX_TEXT_CHARS, "reason"),
        ProgressFrame.readFirstMissing(in));
  }
}
