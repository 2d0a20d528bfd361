package io.mcquic.files.internal.receive;

import io.mcquic.files.internal.format.Compression;
import io.mcquic.files.internal.format.Extent;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.format.Range;
import io.mcquic.files.internal.format.Ranges;
import io.mcquic.files.internal.format.Zeros;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.tree.Sink;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Writes data from any source, and knows which bytes are missing and which are written but
 * unproven. A byte that is held is never written again. Thread-safe.
 */
final class Store {
  private final Manifest manifest;
  private final Sink sink;
  private final Ranges missing;
  private final Ranges unproven = new Ranges();
  private final AtomicLong heldBytes;
  private final Manifest.Piece writer;
  private final Manifest.Piece reader;
  private final Manifest.Piece eraser = this::erase;
  private final Manifest.Piece sparseWriter = this::writeSparsely;
  private final Compression compression = new Compression();
  private final BitSet withdrawn = new BitSet();
  private CompletableFuture<Boolean> filled = new CompletableFuture<>();
  private byte[] scratch = {};
  private byte[] expanded = {};
  private long withdrawnBytes;

  /** Wrong data has been written. */
  private boolean spoiled;

  private boolean closed;

  /** Counts in {@code heldBytes}. */
  Store(Manifest manifest, Sink sink, Ranges missing, AtomicLong heldBytes) {
    this.manifest = manifest;
    this.sink = sink;
    this.missing = missing;
    this.heldBytes = heldBytes;
    writer = sink::write;
    reader = sink::read;
    onChange();
  }

  private void onChange() {
    heldBytes.set(manifest.bytes() - missing.bytes() - withdrawnBytes);
    if (missing.isEmpty()) {
      filled.complete(true);
    } else if (filled.isDone()) {
      filled = new CompletableFuture<>();
    }
  }

  /** Returns a future that completes when nothing is missing, proven or not. */
  synchronized CompletableFuture<Boolean> filled() {
    return filled;
  }

  /**
   * Takes what is missing of an extent. Returns how many bytes that were, or -1 if it is damaged.
   */
  synchronized long put(Extent extent, boolean proven) throws Fault {
    Range range = extent.range();
    if (closed || !missing.intersects(range)) {
      return 0;
    } else if (extent.coding() == Extent.PLAIN) {
      return put(range.offset(), extent.payload(), writer, proven);
    }
    expanded = expanded.length == 0 ? new byte[manifest.chunkSize()] : expanded;
    ByteBuffer bytes = ByteBuffer.wrap(expanded, 0, (int) range.length());
    if (extent.coding() == Extent.ZEROS) {
      return put(range.offset(), bytes, eraser, proven);
    }
    return compression.expand(extent, expanded) ? put(range.offset(), bytes, writer, proven) : -1;
  }

  /**
   * Takes what is missing of some bytes, and leaves holes for their zeros. Returns how many that
   * were.
   */
  synchronized long put(long offset, ByteBuffer bytes, boolean proven) throws Fault {
    return closed ? 0 : put(offset, bytes, sparseWriter, proven);
  }

  private long put(long offset, ByteBuffer bytes, Manifest.Piece action, boolean proven)
      throws Fault {
    long end = offset + bytes.limit();
    long taken = 0;
    for (Range part = missing.firstIn(offset, end);
        part != null;
        part = missing.firstIn(part.end(), end)) {
      manifest.split(
          part.offset(), bytes.slice((int) (part.offset() - offset), (int) part.length()), action);
      taken += missing.remove(part);
      if (!proven) {
        unproven.add(part);
      }
    }
    onChange();
    return taken;
  }

  private void writeSparsely(int file, long position, ByteBuffer bytes) throws Fault {
    for (int from = 0; from < bytes.limit(); ) {
      int zeros = Zeros.endOfRun(bytes, from, position, false);
      int to = Zeros.endOfRun(bytes, zeros, position, true);
      if (zeros > from) {
        sink.write(file, position + from, bytes.slice(from, zeros - from));
      }
      if (to > zeros) {
        erase(file, position + zeros, bytes.slice(zeros, to - zeros));
      }
      from = to;
    }
  }

  /** Makes as many bytes zeros as a buffer has, by writing only if they are not. */
  private void erase(int file, long position, ByteBuffer size) throws Fault {
    if (spoiled || sink.isUsed(file)) {
      scratch = scratch.length < size.limit() ? new byte[size.limit()] : scratch;
      ByteBuffer found = ByteBuffer.wrap(scratch, 0, size.limit());
      sink.read(file, position, found);
      if (!Zeros.isAll(found.rewind())) {
        Zeros.fill(found);
        sink.write(file, position, found.rewind());
      }
    }
  }

  /** Takes what an earlier run wrote as unproven. A chunk of zeros is most likely a hole. */
  synchronized void adopt() throws Fault {
    Ranges inherited = new Ranges();
    for (int file = 0; file < manifest.size(); file++) {
      Range range = manifest.file(file);
      if (missing.intersects(range)) {
        inherited.add(new Range(range.offset(), Math.min(range.length(), sink.inherited(file))));
      }
    }
    ByteBuffer buffer = ByteBuffer.allocate(inherited.isEmpty() ? 0 : manifest.chunkSize());
    while (!inherited.isEmpty()) {
      Range chunk = inherited.get(0).head(manifest.chunkSize());
      inherited.remove(chunk);
      if (!isBlank(chunk.offset(), buffer.limit((int) Math.min(Zeros.BLOCK, chunk.length())))
          || !isBlank(chunk.offset(), buffer.limit((int) chunk.length()))) {
        missing.remove(chunk);
        unproven.add(chunk);
      }
    }
    onChange();
  }

  private boolean isBlank(long offset, ByteBuffer buffer) throws Fault {
    read(offset, buffer);
    return Zeros.isAll(buffer);
  }

  /** Fills what remains of a buffer with what was written, without moving it. */
  synchronized void read(long offset, ByteBuffer bytes) throws Fault {
    manifest.split(offset, bytes, reader);
  }

  /** Returns the first unproven range of at most a chunk from an offset on, or null. */
  synchronized @Nullable Range nextUnproven(long from) {
    Range range = unproven.firstIn(from, manifest.bytes());
    return range == null ? null : range.head(manifest.chunkSize());
  }

  /** Keeps an unproven range, or counts it as missing again. */
  synchronized void onProof(Range range, boolean right) {
    unproven.remove(range);
    if (!right) {
      spoiled = true;
      missing.add(range);
      onChange();
    }
  }

  /** Gives up a file, and returns true, unless all of it is verified. */
  synchronized boolean withdraw(int file) {
    Range range = manifest.file(file);
    long lacking = missing.remove(range) + unproven.remove(range);
    if (lacking > 0) {
      withdrawn.set(file);
      withdrawnBytes += range.length();
      onChange();
    }
    return lacking > 0;
  }

  synchronized BitSet withdrawn() {
    return (BitSet) withdrawn.clone();
  }

  /** Returns the first missing ranges. */
  synchronized List<Range> missing(int most) {
    List<Range> ranges = new ArrayList<>();
    for (int i = 0; i < Math.min(most, missing.count()); i++) {
      ranges.add(missing.get(i));
    }
    return ranges;
  }

  synchronized long missingBytes() {
    return missing.bytes();
  }

  synchronized boolean lacks(Range range) {
    return missing.intersects(range);
  }

  synchronized boolean isVerified() {
    return missing.isEmpty() && unproven.isEmpty();
  }

  /** Ignores data from now on, so that the sink is the caller's again. */
  synchronized void close() {
    closed = true;
    compression.close();
  }
}
