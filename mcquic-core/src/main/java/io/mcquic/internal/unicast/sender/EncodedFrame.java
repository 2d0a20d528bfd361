package io.mcquic.internal.unicast.sender;

import io.mcquic.internal.kwik.core.frame.QuicFrame;
import java.nio.ByteBuffer;

/** A frame that the layer above has encoded. */
public final class EncodedFrame extends QuicFrame {
  private final byte[] bytes;
  private final boolean ackEliciting;

  public EncodedFrame(byte[] bytes, boolean ackEliciting) {
    this.bytes = bytes;
    this.ackEliciting = ackEliciting;
  }

  @Override
  public boolean isAckEliciting() {
    return ackEliciting;
  }

  @Override
  public int getFrameLength() {
    return bytes.length;
  }

  @Override
  public void serialize(ByteBuffer buffer) {
    buffer.put(bytes);
  }
}
