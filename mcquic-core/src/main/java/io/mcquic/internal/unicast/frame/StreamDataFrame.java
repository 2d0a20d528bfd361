package io.mcquic.internal.unicast.frame;

import static io.mcquic.internal.kwik.core.generic.VariableLengthInteger.parseLong;
import static io.mcquic.internal.wire.WireWriter.varintLength;

import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.generic.InvalidIntegerEncodingException;
import io.mcquic.internal.kwik.core.generic.VariableLengthInteger;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;

/** A STREAM frame (RFC 9000, section 19.8). kwik's own holds the stream ID in an int. */
public class StreamDataFrame extends QuicFrame {
  private static final int TYPE = 0x08;
  private static final int HAS_OFFSET = 4;
  private static final int HAS_LENGTH = 2;
  private static final int FIN = 1;

  private final long stream;
  private final long offset;
  private final byte[] data;
  private final boolean last;

  public StreamDataFrame(long stream, long offset, byte[] data, boolean last) {
    this.stream = stream;
    this.offset = offset;
    this.data = data;
    this.last = last;
  }

  static boolean hasType(long type) {
    return (type & ~(HAS_OFFSET | HAS_LENGTH | FIN)) == TYPE;
  }

  static StreamDataFrame parse(long type, ByteBuffer in) throws InvalidIntegerEncodingException {
    long stream = parseLong(in);
    long offset = (type & HAS_OFFSET) != 0 ? parseLong(in) : 0;
    long length = (type & HAS_LENGTH) != 0 ? parseLong(in) : in.remaining();
    if (length > in.remaining()) {
      throw new BufferUnderflowException();
    }
    byte[] data = new byte[(int) length];
    in.get(data);
    return new StreamDataFrame(stream, offset, data, (type & FIN) != 0);
  }

  /** The most that a frame within one packet needs besides its data. */
  public static int headerBytes(long stream, long offset) {
    return 1 + varintLength(stream) + varintLength(offset) + 2;
  }

  public long stream() {
    return stream;
  }

  public long offset() {
    return offset;
  }

  public byte[] data() {
    return data;
  }

  public boolean isLast() {
    return last;
  }

  @Override
  public int getFrameLength() {
    return 1
        + varintLength(stream)
        + varintLength(offset)
        + varintLength(data.length)
        + data.length;
  }

  @Override
  public void serialize(ByteBuffer out) {
    out.put((byte) (TYPE | HAS_OFFSET | HAS_LENGTH | (last ? FIN : 0)));
    VariableLengthInteger.encode(stream, out);
    VariableLengthInteger.encode(offset, out);
    VariableLengthInteger.encode(data.length, out);
    out.put(data);
  }
}
