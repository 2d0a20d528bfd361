package io.mcquic.internal.unicast.frame;

import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.generic.InvalidIntegerEncodingException;
import io.mcquic.internal.kwik.core.generic.VariableLengthInteger;
import io.mcquic.internal.wire.WireWriter;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A frame that ends a stream or concerns flow control. Each is a type and a few integers. */
public final class StreamControlFrame extends QuicFrame {
  /** RFC 9000, sections 19.4, 19.5 and 19.9 to 19.14, which also give the order of the fields. */
  public enum ControlType {
    RESET_STREAM(0x04, 3),
    STOP_SENDING(0x05, 2),
    MAX_DATA(0x10, 1),
    MAX_STREAM_DATA(0x11, 2),
    MAX_STREAMS_BIDI(0x12, 1),
    MAX_STREAMS_UNI(0x13, 1),
    DATA_BLOCKED(0x14, 1),
    STREAM_DATA_BLOCKED(0x15, 2),
    STREAMS_BLOCKED_BIDI(0x16, 1),
    STREAMS_BLOCKED_UNI(0x17, 1);

    private static final List<ControlType> ALL = List.of(values());

    private final int code;
    private final int fields;

    ControlType(int code, int fields) {
      this.code = code;
      this.fields = fields;
    }

    static @Nullable ControlType of(long code) {
      for (ControlType type : ALL) {
        if (type.code == code) {
          return type;
        }
      }
      return null;
    }
  }

  private final ControlType type;
  private final long[] fields;

  public StreamControlFrame(ControlType type, long... fields) {
    this.type = type;
    this.fields = fields;
  }

  static StreamControlFrame parse(ControlType type, ByteBuffer in)
      throws InvalidIntegerEncodingException {
    long[] fields = new long[type.fields];
    for (int i = 0; i < fields.length; i++) {
      fields[i] = VariableLengthInteger.parseLong(in);
    }
    return new StreamControlFrame(type, fields);
  }

  public ControlType type() {
    return type;
  }

  public long field(int index) {
    return fields[index];
  }

  @Override
  public int getFrameLength() {
    int length = 1;
    for (long field : fields) {
      length += WireWriter.varintLength(field);
    }
    return length;
  }

  @Override
  public void serialize(ByteBuffer out) {
    out.put((byte) type.code);
    for (long field : fields) {
      VariableLengthInteger.encode(field, out);
    }
  }
}
