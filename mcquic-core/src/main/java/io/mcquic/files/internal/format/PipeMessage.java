package io.mcquic.files.internal.format;

import io.mcquic.files.internal.run.Fault;
import java.nio.ByteBuffer;

/**
 * A piece of a pipe: version, the sender's run, an offset, and the bytes from there on. One without
 * bytes marks the end.
 */
public record PipeMessage(long run, long offset, ByteBuffer bytes) {
  public static final int HEADER = 17;

  /** Returns the message for so many bytes, which lie behind room for the header. */
  public static ByteBuffer seal(byte[] buffer, int count, long run, long offset) {
    return ByteBuffer.wrap(buffer, 0, HEADER + count)
        .put(0, Dialogue.VERSION)
        .putLong(1, run)
        .putLong(9, offset);
  }

  /** Returns a view of a message. */
  public static PipeMessage parse(byte[] bytes) throws Fault {
    if (bytes.length < HEADER) {
      throw new Fault(Fault.Kind.PROTOCOL, "the channel carries something else than a pipe");
    }
    ByteBuffer message = ByteBuffer.wrap(bytes);
    Dialogue.checkVersion(message.get());
    return new PipeMessage(message.getLong(), message.getLong(), message);
  }
}
