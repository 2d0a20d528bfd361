package io.mcquic.internal.unicast.transport;

import io.mcquic.internal.kwik.core.frame.FrameProcessor;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.packet.PacketMetaData;
import io.mcquic.internal.kwik.core.packet.QuicPacket;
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

  @Override
  public void accept(FrameProcessor processor, QuicPacket packet, PacketMetaData metaData) {
    throw new UnsupportedOperationException("an encoded frame is not received");
  }
}
