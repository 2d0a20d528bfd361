package io.mcquic.internal.unicast.frame;

import io.mcquic.internal.kwik.core.frame.QuicFrame;
import java.nio.ByteBuffer;

/** A frame that its sender has encoded. */
public final class EncodedFrame extends QuicFrame implements Acknowledgeable {
  private final byte[] bytes;
  private final boolean ackEliciting;
  private final Runnable onAcknowledged;

  public EncodedFrame(byte[] bytes, boolean ackEliciting) {
    this(bytes, ackEliciting, () -> {});
  }

  public EncodedFrame(byte[] bytes, Runnable onAcknowledged) {
    this(bytes, true, onAcknowledged);
  }

  private EncodedFrame(byte[] bytes, boolean ackEliciting, Runnable onAcknowledged) {
    this.bytes = bytes;
    this.ackEliciting = ackEliciting;
    this.onAcknowledged = onAcknowledged;
  }

  @Override
  public void onAcknowledged() {
    onAcknowledged.run();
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
