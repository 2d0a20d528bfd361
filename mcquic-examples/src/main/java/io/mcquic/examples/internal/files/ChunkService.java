package io.mcquic.examples.internal.files;

import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.session.Dialogue;
import io.mcquic.examples.internal.session.Reception;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/** Reads chunks, for the channel and for receivers that ask. Thread-safe. */
final class ChunkService implements Reception.Service {
  /** Turns bytes of files into bits on the wire, with a twentieth for headers. */
  private static final double WIRE_BITS_PER_BYTE = 8.4;

  private final SourceTree tree;
  private final Manifest manifest;
  private final long bitsPerSecond;
  private final LongSupplier run;

  /** The digests of chunks, each computed once. */
  private final Map<Range, byte[]> digests = new ConcurrentHashMap<>();

  private final AtomicLong fetchedBytes = new AtomicLong();
  private final AtomicLong nextTurnNanos = new AtomicLong(System.nanoTime());

  ChunkService(SourceTree tree, Manifest manifest, long bitsPerSecond, LongSupplier run) {
    this.tree = tree;
    this.manifest = manifest;
    this.bitsPerSecond = bitsPerSecond;
    this.run = run;
  }

  long fetchedBytes() {
    return fetchedBytes.get();
  }

  /** Makes a chunk's message in a buffer that has room for any. */
  ByteBuffer message(int chunk, ByteBuffer buffer) throws Problem {
    Range range = manifest.chunk(chunk);
    buffer.clear().limit(Chunk.HEADER + (int) range.length());
    ByteBuffer bytes = buffer.slice(Chunk.HEADER, (int) range.length());
    manifest.split(range.offset(), bytes, tree::read);
    if (manifest.isHashed()) {
      digests.computeIfAbsent(range, unused -> Digests.of(bytes));
    }
    return Chunk.seal(buffer, run.getAsLong(), chunk);
  }

  @Override
  public void answer(int request, DataInputStream in, DataOutputStream out)
      throws IOException, Problem, InterruptedException {
    switch (request) {
      case Dialogue.MANIFEST -> manifest.write(out);
      case Dialogue.FETCH -> fetch(in, out);
      case Dialogue.DIGESTS -> digests(in, out);
      default -> throw new IOException("unknown request " + request);
    }
  }

  private void fetch(DataInputStream in, DataOutputStream out)
      throws IOException, Problem, InterruptedException {
    int[] chunks = new int[(int) within(in.readInt(), Range.MAX_PER_REQUEST)];
    for (int i = 0; i < chunks.length; i++) {
      chunks[i] = (int) within(in.readInt(), manifest.chunks() - 1);
    }
    ByteBuffer buffer = ByteBuffer.allocate(Chunk.HEADER + manifest.chunkSize());
    for (int chunk : chunks) {
      int length = message(chunk, buffer).limit();
      awaitTurn(length);
      out.write(buffer.array(), 0, length);
      fetchedBytes.addAndGet(length - Chunk.HEADER);
    }
  }

  /** Keeps all fetches together under the rate. */
  private void awaitTurn(int bytes) throws InterruptedException {
    long now = System.nanoTime();
    long cost = (long) (bytes * WIRE_BITS_PER_BYTE * 1e9 / bitsPerSecond);
    long turn = nextTurnNanos.updateAndGet(next -> (next - now > -cost ? next : now - cost) + cost);
    TimeUnit.NANOSECONDS.sleep(turn - now);
  }

  private void digests(DataInputStream in, DataOutputStream out) throws IOException, Problem {
    List<Range> ranges = new ArrayList<>();
    for (long left = within(in.readInt(), Range.MAX_PER_REQUEST); left > 0; left--) {
      long offset = within(in.readLong(), manifest.bytes());
      ranges.add(new Range(offset, within(in.readLong(), manifest.bytes() - offset)));
    }
    ByteBuffer buffer = ByteBuffer.allocate(manifest.chunkSize());
    for (Range range : ranges) {
      byte[] known = digests.get(range);
      out.write(known != null ? known : digest(range, buffer));
    }
  }

  private byte[] digest(Range range, ByteBuffer buffer) throws Problem {
    MessageDigest digest = Digests.sha256();
    for (long at = range.offset(); at < range.end(); at += buffer.capacity()) {
      buffer.clear().limit((int) Math.min(buffer.capacity(), range.end() - at));
      manifest.split(at, buffer, tree::read);
      digest.update(buffer);
    }
    return digest.digest();
  }

  private static long within(long value, long max) throws IOException {
    if (value < 0 || value > max) {
      throw new IOException("a request has " + value + " where at most " + max + " is possible");
    }
    return value;
  }
}
