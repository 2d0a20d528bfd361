package io.mcquic.internal.unicast.frame;

import java.nio.ByteBuffer;

/** A received multicast frame, whose body means nothing to this layer. */
public final class ExtensionFrame extends ReceivedFrame {
  static final int FIRST_TYPE = 0x3d00;
  static final int LAST_TYPE = 0x3d1f;
  private static final int FIRST_FEEDBACK_TYPE = 0x3d1e;

  private final int type;
  private final ByteBuffer body;

  ExtensionFrame(int type, ByteBuffer body) {
    this.type = type;
    this.body = body;
  }

  public int type() {
    return type;
  }

  public ByteBuffer body() {
    return body;
  }

  @Override
  public boolean isAckEliciting() {
    return type < FIRST_FEEDBACK_TYPE;
  }
}
