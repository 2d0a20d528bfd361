package io.mcquic.bench.fuzz;

import io.mcquic.internal.wire.Frame;
import io.mcquic.internal.wire.FrameType;
import io.mcquic.internal.wire.WireException;
import io.mcquic.internal.wire.WireReader;
import java.nio.ByteBuffer;

/** Reads choices from a fuzzer's bytes. Beyond their end all are zero. */
final class Input {
  private final ByteBuffer bytes;

  Input(byte[] bytes) {
    this.bytes = ByteBuffer.wrap(bytes);
  }

  boolean hasMore() {
    return bytes.hasRemaining();
  }

  int below(int bound) {
    return hasMore() ? (bytes.get() & 0xff) % bound : 0;
  }

  boolean flag() {
    return below(2) == 1;
  }

  /** Returns a number that is mostly small, and sometimes as large as the wire allows. */
  long counter() {
    int value = below(256);
    return value < 200 ? value : (1L << (value - 199)) - 1;
  }

  byte[] bytes() {
    byte[] part = new byte[Math.min(below(256), bytes.remaining())];
    bytes.get(part);
    return part;
  }

  <T> T oneOf(T[] choices) {
    return choices[below(choices.length)];
  }

  /** Returns a frame of any type, or null if the bytes make none. */
  Frame frame() {
    try {
      return Frame.decode(FrameType.MC_SUBSCRIBE + below(32), WireReader.of(bytes()));
    } catch (WireException e) {
      return null;
    }
  }
}
