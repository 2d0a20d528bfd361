package io.mcquic.internal.unicast.frame;

import io.mcquic.internal.kwik.core.frame.QuicFrame;
import java.nio.ByteBuffer;

/** A frame of ours, as parsed. The connection dispatches it itself, and it is never sent. */
public abstract class ReceivedFrame extends QuicFrame {
  ReceivedFrame() {}

  @Override
  public final int getFrameLength() {
    throw new UnsupportedOperationException("a received frame is not sent");
  }

  @Override
  public final void serialize(ByteBuffer buffer) {
    throw new UnsupportedOperationException("a received frame is not sent");
  }
}
