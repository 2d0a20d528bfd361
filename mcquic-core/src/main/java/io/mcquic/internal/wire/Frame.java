package io.mcquic.internal.wire;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** A frame of the unicast path. Each belongs to one subscription of its connection. */
public sealed interface Frame
    permits SubscribeFrame,
        AnnounceFrame,
        StateFrame,
        KeyFrame,
        DataFrame,
        ExpireFrame,
        EndFrame,
        CloseFrame,
        NackFrame,
        WayFrame,
        ForwardFrame,
        ReplayFrame,
        CreditFrame,
        ProgressFrame {
  /** The longest encoding of any frame but MC_DATA and MC_REPLAY. */
  int MAX_LENGTH = 1100;

  int type();

  /** Writes the fields that follow the subscription id. */
  void writeFields(WireWriter out);

  /** Returns whether the frame supplements ACK: it is not acknowledged, and not sent again. */
  default boolean isFeedback() {
    return type() == FrameType.MC_NACK || type() == FrameType.MC_PROGRESS;
  }

  /** Returns an upper bound of the encoded length. */
  default int maxLength() {
    return MAX_LENGTH;
  }

  /** Encodes type, length, subscription id and fields. */
  default byte[] encode(long subscription) {
    WireWriter out = new WireWriter(maxLength());
    out.varint(type()).padding(2).varint(subscription);
    writeFields(out);
    int end = out.position();
    out.reset(out.array(), 2).fixed(0x4000 | (end - 4), 2);
    return Arrays.copyOf(out.array(), end);
  }

  /**
   * Decodes the fields that follow the subscription id, and ignores any bytes after them. Returns
   * null for a frame of a later release.
   */
  static @Nullable Frame decode(int type, WireReader in) throws WireException {
    return switch (type) {
      case FrameType.MC_SUBSCRIBE -> SubscribeFrame.read(in);
      case FrameType.MC_ANNOUNCE -> AnnounceFrame.read(in);
      case FrameType.MC_STATE -> StateFrame.read(in);
      case FrameType.MC_KEY -> KeyFrame.read(in);
      case FrameType.MC_DATA -> DataFrame.read(in);
      case FrameType.MC_EXPIRE -> ExpireFrame.read(in);
      case FrameType.MC_END -> EndFrame.read(in);
      case FrameType.MC_CLOSE -> CloseFrame.read(in);
      case FrameType.MC_WAY -> WayFrame.read(in);
      case FrameType.MC_FORWARD -> ForwardFrame.read(in);
      case FrameType.MC_REPLAY -> ReplayFrame.read(in);
      case FrameType.MC_CREDIT -> CreditFrame.read(in);
      case FrameType.MC_NACK -> NackFrame.read(in);
      case FrameType.MC_PROGRESS -> ProgressFrame.read(in, false);
      case FrameType.MC_CONFIRM -> ProgressFrame.read(in, true);
      default -> null;
    };
  }
}
