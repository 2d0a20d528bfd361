package io.mcquic.files.internal.format;

import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The message of format 2 that carries a range of at most a chunk's size, on the channel and on
 * streams alike: version, run, coding, offset, length, the payload's length and CRC32C, and the
 * payload.
 */
public record Extent(long run, int coding, Range range, ByteBuffer payload) {
  public static final int HEADER = 30;
  public static final byte VERSION = 2;

  public static final int PLAIN = 0;
  public static final int ZEROS = 1;
  public static final int DEFLATE = 2;
  public static final int ZSTD = 3;

  /** Fills in the header of a message whose payload is in place, from index 0 to the limit. */
  public static ByteBuffer seal(ByteBuffer message, long run, int coding, long offset, int length) {
    int crc = crc(message.position(HEADER));
    return message
        .rewind()
        .put(VERSION)
        .putLong(run)
        .put((byte) coding)
        .putLong(offset)
        .putInt(length)
        .putInt(message.limit() - HEADER)
        .putInt(crc)
        .rewind();
  }

  /** Returns the length that a header gives its payload. */
  public static int payloadLength(ByteBuffer header) {
    return header.getInt(22);
  }

  /** Returns a view of a message, or null unless it is intact and lies within a manifest. */
  public static @Nullable Extent parse(ByteBuffer message, Manifest manifest) {
    if (message.limit() < HEADER || message.get(0) != VERSION) {
      return null;
    }
    int coding = message.get(9);
    long offset = message.getLong(10);
    int length = message.getInt(18);
    ByteBuffer payload = message.slice(HEADER, message.limit() - HEADER);
    boolean right =
        length > 0
            && length <= manifest.chunkSize()
            && offset >= 0
            && offset <= manifest.bytes() - length
            && (coding != PLAIN || payload.limit() == length)
            && message.getInt(26) == crc(payload);
    return right
        ? new Extent(message.getLong(1), coding, new Range(offset, length), payload.rewind())
        : null;
  }

  private static int crc(ByteBuffer bytes) {
    CRC32C crc = new CRC32C();
    crc.update(bytes);
    return (int) crc.getValue();
  }
}
