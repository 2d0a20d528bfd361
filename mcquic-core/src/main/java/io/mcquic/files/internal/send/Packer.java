package io.mcquic.files.internal.send;

import io.mcquic.files.internal.format.Chunk;
import io.mcquic.files.internal.format.Compression;
import io.mcquic.files.internal.format.Extent;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.format.Range;
import io.mcquic.files.internal.format.Zeros;
import io.mcquic.files.internal.run.Fault;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Turns ranges into messages, where they were read and without a copy. For one thread. */
final class Packer implements Manifest.Piece, AutoCloseable {
  /** Takes a message, which is valid during the call. */
  interface Outlet {
    void accept(ByteBuffer message) throws Fault;
  }

  private final Manifest manifest;
  private final SourceReader reader;
  private final long run;
  private final ByteBuffer buffer;
  private final ByteBuffer packed;
  private final Compression compression = new Compression();

  // Of the range at hand.
  private Outlet outlet = message -> {};
  private int coding;
  private long start;
  private long unsent;

  Packer(SourceTree tree, Manifest manifest, long run) {
    this.manifest = manifest;
    this.run = run;
    reader = new SourceReader(tree, manifest);
    buffer = ByteBuffer.allocateDirect(Extent.HEADER + manifest.chunkSize());
    packed =
        ByteBuffer.allocateDirect(
            Extent.HEADER + (manifest.terms().compressed() ? manifest.chunkSize() : 0));
  }

  SourceReader reader() {
    return reader;
  }

  /** Returns the message of format 1 for a chunk, or null if a file in it is withdrawn. */
  @Nullable ByteBuffer chunk(int number) throws Fault {
    Range range = manifest.chunk(number);
    buffer.limit(Chunk.HEADER + (int) range.length()).position(Chunk.HEADER);
    return reader.read(range.offset(), buffer) ? Chunk.seal(buffer, run, number) : null;
  }

  /**
   * Makes the extents of at most a chunk's size: data and zeros apart, and nothing of a withdrawn
   * file.
   */
  void pack(Range range, boolean zstdIsKnown, Outlet to) throws Fault {
    outlet = to;
    coding =
        !manifest.terms().compressed()
            ? Extent.PLAIN
            : zstdIsKnown && Compression.hasZstd() ? Extent.ZSTD : Extent.DEFLATE;
    start = range.offset();
    unsent = start;
    manifest.split(
        start, buffer.limit(Extent.HEADER + (int) range.length()).position(Extent.HEADER), this);
    sendData(range.end());
  }

  @Override
  public void accept(int file, long position, ByteBuffer bytes) throws Fault {
    Range whole = manifest.file(file);
    long offset = whole.offset() + position;
    if (!reader.read(file, position, bytes)) {
      sendData(offset);
      unsent = offset + bytes.limit();
    } else if (whole.length() >= Zeros.BLOCK) {
      int from = Zeros.endOfRun(bytes, 0, position, false);
      while (from < bytes.limit()) {
        int to = Zeros.endOfRun(bytes, from, position, true);
        sendData(offset + from);
        outlet.accept(
            Extent.seal(packed.limit(Extent.HEADER), run, Extent.ZEROS, offset + from, to - from));
        unsent = offset + to;
        from = Zeros.endOfRun(bytes, to, position, false);
      }
    }
  }

  /** The header takes the place of bytes that have been dealt with. */
  private void sendData(long end) throws Fault {
    int length = (int) (end - unsent);
    if (length == 0) {
      return;
    }
    ByteBuffer message = buffer.slice((int) (unsent - start), Extent.HEADER + length);
    if (coding != Extent.PLAIN
        && compression.compress(
            coding,
            message.slice(Extent.HEADER, length),
            packed.limit(Extent.HEADER + length - 1).position(Extent.HEADER))) {
      outlet.accept(Extent.seal(packed.flip(), run, coding, unsent, length));
    } else {
      outlet.accept(Extent.seal(message, run, Extent.PLAIN, unsent, length));
    }
  }

  /** Lets go of the open file and of native memory, until the next use. */
  @Override
  public void close() {
    reader.close();
    compression.close();
  }
}
