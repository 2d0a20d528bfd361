package io.mcquic.files.internal.format;

import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The message that carries a chunk, on the channel and on streams alike: version, the sender's run,
 * the chunk's number, its CRC32C, and its bytes.
 */
public record Chunk(long run, int number, int crc, ByteBuffer bytes) {
  public static final int HEADER = 17;

  /** The number of a message without bytes, which says that no more chunks follow. */
  public static final int END = -1;

  /** Fills in the header of a message whose bytes are in place, from index 0 to the limit. */
  public static ByteBuffer seal(ByteBuffer message, long run, int number) {
    CRC32C crc = new CRC32C();
    crc.update(message.position(HEADER));
    return message
        .rewind()
        .put(0, Dialogue.VERSION)
        .putLong(1, run)
        .putInt(9, number)
        .putInt(13, (int) crc.getValue());
  }

  /** Returns a view of a message, or null if it is none of this version. */
  public static @Nullable Chunk parse(ByteBuffer message) {
    if (message.limit() < HEADER || message.get(0) != Dialogue.VERSION) {
      return null;
    }
    return new Chunk(
        message.getLong(1),
        message.getInt(9),
        message.getInt(13),
        message.slice(HEADER, message.limit() - HEADER));
  }

  /** Returns whether it is intact, and has the place and the size of one of a manifest. */
  public boolean belongsTo(Manifest manifest) {
    CRC32C actual = new CRC32C();
    actual.update(bytes.duplicate());
    return crc == (int) actual.getValue()
        && number >= 0
        && number < manifest.chunks()
        && bytes.remaining() == manifest.chunk(number).length();
  }
}
