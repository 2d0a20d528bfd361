package io.mcquic.files.internal.format;

import java.io.DataInput;
import java.io.IOException;
import java.nio.ByteBuffer;

/** A buffer that grows as it is written. For one thread. */
public final class Bytes {
  private ByteBuffer buffer = ByteBuffer.allocate(1024);

  /** Returns the buffer to put into, with room for so many more bytes. */
  public ByteBuffer room(int count) {
    if (buffer.remaining() < count) {
      buffer =
          ByteBuffer.allocate(Math.max(2 * buffer.capacity(), buffer.position() + count))
              .put(buffer.flip());
    }
    return buffer;
  }

  public void put(ByteBuffer bytes) {
    room(bytes.remaining()).put(bytes);
  }

  public void put(byte[] bytes) {
    room(bytes.length).put(bytes);
  }

  /** Writes seven bits to a byte, the lowest first. A set top bit says that more follow. */
  public void putVarint(long value) {
    ByteBuffer out = room(10);
    long rest = value;
    for (; (rest & ~0x7fL) != 0; rest >>>= 7) {
      out.put((byte) (rest | 0x80));
    }
    out.put((byte) rest);
  }

  public static long readVarint(DataInput in) throws IOException {
    long value = 0;
    for (int shift = 0; shift < Long.SIZE; shift += 7) {
      int next = in.readByte();
      value |= (next & 0x7fL) << shift;
      if (next >= 0) {
        return value;
      }
    }
    throw new IOException("a number is too long");
  }

  public int size() {
    return buffer.position();
  }

  /** Returns what was written, which is valid until the next write, and starts afresh. */
  public ByteBuffer take() {
    ByteBuffer written = buffer.duplicate().flip();
    buffer.clear();
    return written;
  }

  /** Returns a copy of what was written, and starts afresh. */
  public byte[] takeArray() {
    byte[] copy = new byte[size()];
    take().get(copy);
    return copy;
  }
}
