package io.mcquic.examples.internal.files;

import io.mcquic.examples.internal.session.Dialogue;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The message that carries a chunk, on the channel and on streams alike: version, the sender's run,
 * the chunk's number, its CRC32C, and its bytes.
 */
record Chunk(long run, int number, int crc, ByteBuffer bytes) {
  static final int HEADER = 17;

  /** The number of a message without bytes, which says that no more chunks follow. */
  static final int END = -1;

  /** Fills in the header of a message whose bytes are in place, from index 0 to the limit. */
  static ByteBuffer seal(ByteBuffer message, long run, int number) {
    return message
        .put(0, Dialogue.VERSION)
        .putLong(1, run)
        .putInt(9, number)
        .putInt(13, crcOf(message.slice(HEADER, message.limit() - HEADER)));
  }

  /** Returns a view of a message, or null if it is none of this version. */
  static @Nullable Chunk parse(ByteBuffer message) {
    if (message.limit() < HEADER || message.get(0) != Dialogue.VERSION) {
      return null;
    }
    return new Chunk(
        message.getLong(1),
        message.getInt(9),
        message.getInt(13),
        message.slice(HEADER, message.limit() - HEADER));
  }

  boolean isIntact(Manifest manifest) {
    return number >= 0
        && number < manifest.chunks()
        && bytes.remaining() == manifest.chunk(number).length()
        && crcOf(bytes.duplicate()) == crc;
  }

  private static int crcOf(ByteBuffer bytes) {
    CRC32C crc = new CRC32C();
    crc.update(bytes);
    return (int) crc.getValue();
  }
}
