package io.mcquic.files.internal.receive;

import io.mcquic.files.internal.format.Chunk;
import io.mcquic.files.internal.format.Digests;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.format.Range;
import io.mcquic.files.internal.run.Fault;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;

/**
 * Writes chunks, and knows which are missing, which are written but unproven, and which are
 * verified. A chunk that is held is never written again. Thread-safe.
 */
final class ChunkStore {
  private final Manifest manifest;
  private final Staging staging;
  private final BitSet presentFiles;
  private final BitSet held = new BitSet();

  /** The digests of held chunks that have yet to be compared with the sender's. */
  private final Map<Integer, byte[]> unproven = new TreeMap<>();

  private final CompletableFuture<Boolean> filled = new CompletableFuture<>();
  private final AtomicLong heldBytes;
  private final Manifest.Piece writer = this::write;
  private boolean closed;

  /** Counts in {@code heldBytes}, and needs no data for the present files. */
  ChunkStore(Manifest manifest, Staging staging, BitSet presentFiles, AtomicLong heldBytes) {
    this.manifest = manifest;
    this.staging = staging;
    this.presentFiles = presentFiles;
    this.heldBytes = heldBytes;
    BitSet needed = new BitSet();
    for (int file = 0; file < manifest.size(); file++) {
      Range range = manifest.file(file);
      if (range.length() > 0 && !presentFiles.get(file)) {
        needed.set(
            (int) (range.offset() / manifest.chunkSize()),
            (int) ((range.end() - 1) / manifest.chunkSize()) + 1);
      }
    }
    for (int chunk = needed.nextClearBit(0);
        chunk < manifest.chunks();
        chunk = needed.nextClearBit(chunk + 1)) {
      hold(chunk);
    }
    if (manifest.bytes() == 0) {
      filled.complete(true);
    }
  }

  /** Returns a future that completes when every chunk is first held, proven or not. */
  CompletableFuture<Boolean> filled() {
    return filled;
  }

  /** Writes a chunk, and returns false if it does not belong to the manifest. */
  boolean put(Chunk chunk, boolean proven) throws Fault {
    if (!chunk.belongsTo(manifest)) {
      return false;
    }
    byte[] digest = proven ? null : Digests.of(chunk.bytes());
    synchronized (this) {
      if (!closed && !held.get(chunk.number())) {
        manifest.split(manifest.chunk(chunk.number()).offset(), chunk.bytes(), writer);
        if (digest != null) {
          unproven.put(chunk.number(), digest);
        }
        hold(chunk.number());
      }
    }
    return true;
  }

  private void write(int file, long position, ByteBuffer bytes) throws Fault {
    if (!presentFiles.get(file)) {
      staging.write(file, position, bytes);
    }
  }

  /** Takes what an earlier run wrote as unproven. A chunk of zeros is most likely a hole. */
  void adoptParts() throws Fault {
    byte[] zeros = new byte[manifest.chunkSize()];
    ByteBuffer buffer = ByteBuffer.allocate(zeros.length);
    for (int chunk = 0; chunk < manifest.chunks(); chunk++) {
      Range range = manifest.chunk(chunk);
      buffer.clear().put(0, zeros).limit((int) range.length());
      synchronized (this) {
        if (!held.get(chunk)) {
          manifest.split(range.offset(), buffer, staging::read);
          if (!Arrays.equals(buffer.array(), zeros)) {
            unproven.put(chunk, Digests.of(buffer));
            hold(chunk);
          }
        }
      }
    }
  }

  synchronized List<Integer> unproven() {
    return List.copyOf(unproven.keySet());
  }

  /** Keeps an unproven chunk if it has the sender's digest, and returns whether it has. */
  synchronized boolean prove(int chunk, byte[] digest) {
    boolean right = Arrays.equals(unproven.remove(chunk), digest);
    if (!right) {
      held.clear(chunk);
      heldBytes.addAndGet(-manifest.chunk(chunk).length());
    }
    return right;
  }

  /** Returns the first missing chunks, as many as one request may name. */
  synchronized int[] missing() {
    return IntStream.iterate(
            held.nextClearBit(0),
            chunk -> chunk < manifest.chunks(),
            chunk -> held.nextClearBit(chunk + 1))
        .limit(Range.MAX_PER_REQUEST)
        .toArray();
  }

  synchronized boolean isVerified() {
    return heldBytes.get() == manifest.bytes() && unproven.isEmpty();
  }

  /** Ignores chunks from now on, so that the staging folder is the caller's again. */
  synchronized void close() {
    closed = true;
  }

  private void hold(int chunk) {
    held.set(chunk);
    if (heldBytes.addAndGet(manifest.chunk(chunk).length()) == manifest.bytes()) {
      filled.complete(true);
    }
  }
}
