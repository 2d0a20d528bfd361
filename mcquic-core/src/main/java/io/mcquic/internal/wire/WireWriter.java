package io.mcquic.internal.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;

/** A cursor that encodes into an array, which the caller has made large enough. */
public final class WireWriter {
  public static final long MAX_VARINT = (1L << 62) - 1;
  static final long MAX_COUNTER = (1L << 56) - 1;

  private byte[] data;
  private int position;

  public WireWriter(int capacity) {
    data = new byte[capacity];
  }

  public WireWriter reset(byte[] data, int position) {
    // Storing a reference in a long-lived object costs a memory fence under G1.
    if (this.data != data) {
      this.data = data;
    }
    this.position = position;
    return this;
  }

  public WireWriter rewind() {
    position = 0;
    return this;
  }

  public byte[] array() {
    return data;
  }

  public int position() {
    return position;
  }

  public byte[] toArray() {
    return Arrays.copyOf(data, position);
  }

  public static int varintLength(long value) {
    return value < 1 << 6 ? 1 : value < 1 << 14 ? 2 : value < 1 << 30 ? 4 : 8;
  }

  /** Writes a variable-length integer in its shortest form (RFC 9000, section 16). */
  public WireWriter varint(long value) {
    if (value < 0 || value > MAX_VARINT) {
      throw new IllegalArgumentException("not a varint: " + value);
    }
    int width = varintLength(value);
    return fixed(value | ((long) Integer.numberOfTrailingZeros(width) << (8 * width - 2)), width);
  }

  /** Writes a count, held to what a reader takes: a peer's own counts may have pushed it beyond. */
  WireWriter counter(long value) {
    return varint(Math.min(value, MAX_COUNTER));
  }

  public WireWriter u8(int value) {
    data[position++] = (byte) value;
    return this;
  }

  /** Writes the low 1, 2, 4 or 8 bytes of a value, big-endian. */
  public WireWriter fixed(long value, int width) {
    BigEndian.put(data, position, width, value);
    position += width;
    return this;
  }

  public WireWriter raw(byte[] source, int offset, int length) {
    System.arraycopy(source, offset, data, position, length);
    position += length;
    return this;
  }

  /** Writes a length and the bytes. */
  public WireWriter bytes(byte[] value) {
    return varint(value.length).raw(value, 0, value.length);
  }

  public WireWriter text(String value) {
    return bytes(value.getBytes(UTF_8));
  }

  public WireWriter padding(int count) {
    Arrays.fill(data, position, position + count, (byte) FrameType.PADDING);
    position += count;
    return this;
  }

  /** Moves past bytes that the caller wrote into the array itself. */
  public void advance(int count) {
    position += count;
  }
}
