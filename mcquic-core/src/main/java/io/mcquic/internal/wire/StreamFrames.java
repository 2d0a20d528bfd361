package io.mcquic.internal.wire;

import org.jspecify.annotations.Nullable;

/** Writes, and steps through, the frames inside a source symbol. Message n is stream 4n + 3. */
public final class StreamFrames {
  /** The longest header of a STREAM frame; a RESET_STREAM frame is no longer. */
  public static final int MAX_HEADER_LENGTH = 19;

  private final WireReader reader = new WireReader();
  private long message;
  private long offset;
  private int start;
  private int length;
  private boolean last;
  private boolean reset;
  private byte @Nullable [] signature;

  public static long streamId(long message) {
    return 4 * message + 3;
  }

  public static long readMessageNumber(WireReader in) throws WireException {
    long streamId = in.counter();
    if ((streamId & 3) != 3) {
      throw new WireException("stream " + streamId + " is not a one-way stream of the server");
    }
    return streamId >>> 2;
  }

  /** Returns the length of a STREAM header whose Length field takes two bytes. */
  public static int headerLength(long message, long offset) {
    return 3
        + WireWriter.varintLength(streamId(message))
        + (offset > 0 ? WireWriter.varintLength(offset) : 0);
  }

  /** Writes a header. The length always takes two bytes, so that a frame can grow in place. */
  public static void writeHeader(
      WireWriter out, long message, long offset, int length, boolean last) {
    out.u8(
        FrameType.STREAM
            | (offset > 0 ? FrameType.STREAM_OFF : 0)
            | (last ? FrameType.STREAM_FIN : 0));
    out.varint(streamId(message));
    if (offset > 0) {
      out.varint(offset);
    }
    out.fixed(0x4000 | length, 2);
  }

  public static void writeReset(WireWriter out, long message, long finalSize) {
    out.u8(FrameType.RESET_STREAM).varint(streamId(message)).varint(0).varint(finalSize);
  }

  /** Starts on a symbol. */
  public StreamFrames open(byte[] array, int symbolOffset, int symbolLength) {
    reader.reset(array, symbolOffset, symbolLength);
    return this;
  }

  /** Moves to the next STREAM or RESET_STREAM frame, with the MC_ASYM that may follow it. */
  public boolean next() throws WireException {
    if (!skipUnknown()) {
      return false;
    }
    int type = reader.u8();
    reset = type == FrameType.RESET_STREAM;
    if (!reset && (type & ~(FrameType.STREAM_OFF | FrameType.STREAM_FIN)) != FrameType.STREAM) {
      throw new WireException("frame type " + type + " in a symbol");
    }
    message = readMessageNumber(reader);
    if (reset) {
      reader.varint();
    }
    offset = reset || (type & FrameType.STREAM_OFF) != 0 ? reader.varint() : 0;
    length = reset ? 0 : reader.varint(0, PacketLayout.MAX_PACKET_SIZE, "stream data length");
    start = reader.skip(length);
    last = reset || (type & FrameType.STREAM_FIN) != 0;
    signature = last && signatureFollows() ? Signatures.read(reader) : null;
    return true;
  }

  private boolean signatureFollows() throws WireException {
    int at = reader.position();
    int rest = reader.remaining();
    if (rest > 0 && (reader.array()[at] & 0xc0) != 0 && reader.varint() == FrameType.MC_ASYM) {
      return true;
    }
    reader.reset(reader.array(), at, rest);
    return false;
  }

  /** Moves past padding and the frames of later releases, and returns whether a frame follows. */
  private boolean skipUnknown() throws WireException {
    while (reader.nextFrame()) {
      if ((reader.array()[reader.position()] & 0xc0) == 0) {
        return true;
      }
      FrameType.skip(reader.varint(), reader, "in a symbol");
    }
    return false;
  }

  /** Returns whether another frame follows in the symbol. */
  public boolean hasMore() throws WireException {
    return skipUnknown();
  }

  public long message() {
    return message;
  }

  /** Returns where in its message the frame's data belongs. */
  public long offset() {
    return offset;
  }

  /** Returns the array that holds the frame's data at {@link #start()}. */
  public byte[] array() {
    return reader.array();
  }

  public int start() {
    return start;
  }

  public int length() {
    return length;
  }

  /** Returns whether the message ends here, whole or abandoned. */
  public boolean isLast() {
    return last;
  }

  /** Returns whether the sender abandoned the message. */
  public boolean isReset() {
    return reset;
  }

  public byte @Nullable [] signature() {
    return signature;
  }
}
