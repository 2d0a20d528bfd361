package io.mcquic.internal.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;

/** A bounds-checked cursor over bytes from a peer. One reader can be pointed at many inputs. */
public final class WireReader {
  private byte[] data = new byte[0];
  private int position;
  private int limit;

  public WireReader reset(byte[] data, int offset, int length) {
    // Storing a reference in a long-lived object costs a memory fence under G1.
    if (this.data != data) {
      this.data = data;
    }
    this.position = offset;
    this.limit = offset + length;
    return this;
  }

  public static WireReader of(byte[] data) {
    return new WireReader().reset(data, 0, data.length);
  }

  public byte[] array() {
    return data;
  }

  public int position() {
    return position;
  }

  public int remaining() {
    return limit - position;
  }

  /** Passes over PADDING frames, and returns whether another frame follows. */
  public boolean nextFrame() {
    while (position < limit && data[position] == FrameType.PADDING) {
      position++;
    }
    return position < limit;
  }

  /** Passes over bytes and returns the position of the first. */
  public int skip(int count) throws WireException {
    if (count > remaining()) {
      throw new WireException("truncated frame");
    }
    position += count;
    return position - count;
  }

  public int u8() throws WireException {
    return data[skip(1)] & 0xff;
  }

  /** Reads a big-endian integer of 1, 2, 4 or 8 bytes. */
  public long fixed(int width) throws WireException {
    return BigEndian.get(data, skip(width), width);
  }

  /** Reads a variable-length integer (RFC 9000, section 16). */
  public long varint() throws WireException {
    int first = u8();
    if (first < 0x40) {
      return first;
    }
    int width = 1 << (first >> 6);
    return BigEndian.get(data, skip(width - 1) - 1, width) & (-1L >>> (66 - 8 * width));
  }

  /** Reads a variable-length integer that must lie in a range. */
  public int varint(int min, int max, String field) throws WireException {
    long value = varint();
    if (value < min || value > max) {
      throw new WireException(field + " " + value + " is outside " + min + ".." + max);
    }
    return (int) value;
  }

  /** Reads a variable-length integer below 2^56, which leaves room for arithmetic on it. */
  public long counter() throws WireException {
    long value = varint();
    if (value > WireWriter.MAX_COUNTER) {
      throw new WireException("counter " + value + " is too large");
    }
    return value;
  }

  /** Reads a length and that many bytes. */
  public byte[] bytes(int maxLength, String field) throws WireException {
    int start = skip(varint(0, maxLength, "length of " + field));
    return Arrays.copyOfRange(data, start, position);
  }

  /** Reads a length and that many bytes of UTF-8. Control characters become question marks. */
  public String text(int maxLength, String field) throws WireException {
    // The decoder's mark for a bad byte takes three, which could push the text over its limit.
    return PeerText.printable(new String(bytes(maxLength, field), UTF_8)).replace('\ufffd', '?');
  }
}
