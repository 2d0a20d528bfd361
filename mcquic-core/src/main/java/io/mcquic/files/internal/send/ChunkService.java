package io.mcquic.files.internal.send;

import io.mcquic.QuicStream;
import io.mcquic.files.internal.format.Chunk;
import io.mcquic.files.internal.format.Dialogue;
import io.mcquic.files.internal.format.Digests;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.format.Range;
import io.mcquic.files.internal.run.Fault;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayDeque;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/** Makes chunks for the channel, and the answers to requests for data. Thread-safe. */
final class ChunkService {
  private final Manifest manifest;
  private final Responder responder;
  private final long run;

  /** The digests of chunks and of whole files, each computed once. */
  private final Map<Range, byte[]> digests = new ConcurrentHashMap<>();

  private final AtomicLong fetchedBytes = new AtomicLong();

  ChunkService(Manifest manifest, Responder responder, long run) {
    this.manifest = manifest;
    this.responder = responder;
    this.run = run;
  }

  long fetchedBytes() {
    return fetchedBytes.get();
  }

  /** Makes a chunk's message in a buffer that has room for any. */
  ByteBuffer message(int chunk, ByteBuffer buffer, SourceReader reader) throws Fault {
    Range range = manifest.chunk(chunk);
    buffer.limit(Chunk.HEADER + (int) range.length()).position(Chunk.HEADER);
    manifest.split(range.offset(), buffer, reader);
    if (manifest.isHashed() && !digests.containsKey(range)) {
      digests.put(range, Digests.of(buffer));
    }
    return Chunk.seal(buffer, run, chunk);
  }

  /** Reads the rest of a request, and has it answered. */
  void serve(int kind, Request request) throws IOException {
    QuicStream stream = request.stream();
    switch (kind) {
      case Dialogue.MANIFEST -> responder.submit(stream, new Listing(), false);
      case Dialogue.FETCH ->
          expectList(
              request, Integer.BYTES, list -> responder.submit(stream, new Chunks(list), true));
      case Dialogue.DIGESTS ->
          expectList(
              request, 2 * Long.BYTES, list -> responder.submit(stream, new Hashes(list), false));
      default -> throw new IOException("unknown request " + kind);
    }
  }

  private static void expectList(Request request, int itemSize, Request.Reader then) {
    request.expect(
        Integer.BYTES,
        count ->
            request.expect(itemSize * (int) within(count.getInt(), Range.MAX_PER_REQUEST), then));
  }

  private static long within(long value, long max) throws IOException {
    if (value < 0 || value > max) {
      throw new IOException("a request has " + value + " where at most " + max + " is possible");
    }
    return value;
  }

  private final class Listing implements Responder.Answer {
    private int next;

    @Override
    public boolean next(ByteBuffer piece, SourceReader reader) {
      if (next == 0) {
        manifest.putHeader(piece);
      }
      next = manifest.putEntries(next, piece);
      piece.flip();
      return next < manifest.size();
    }
  }

  private final class Chunks implements Responder.Answer {
    private final ByteBuffer numbers;

    Chunks(ByteBuffer numbers) throws IOException {
      this.numbers = numbers;
      while (numbers.hasRemaining()) {
        within(numbers.getInt(), manifest.chunks() - 1);
      }
      numbers.rewind();
    }

    @Override
    public boolean next(ByteBuffer piece, SourceReader reader) throws Fault {
      if (numbers.hasRemaining()) {
        fetchedBytes.addAndGet(message(numbers.getInt(), piece, reader).remaining() - Chunk.HEADER);
      } else {
        piece.flip();
      }
      return numbers.hasRemaining();
    }
  }

  private final class Hashes implements Responder.Answer {
    private final Queue<Range> ranges = new ArrayDeque<>();
    private final ByteBuffer results;
    private final MessageDigest digest = Digests.sha256();

    /** How much of the first range is in the digest. */
    private long hashed;

    Hashes(ByteBuffer list) throws IOException {
      while (list.hasRemaining()) {
        long offset = within(list.getLong(), manifest.bytes());
        ranges.add(new Range(offset, within(list.getLong(), manifest.bytes() - offset)));
      }
      results = ByteBuffer.allocate(ranges.size() * Digests.LENGTH);
    }

    @Override
    public boolean next(ByteBuffer piece, SourceReader reader) throws Fault {
      for (long budget = Manifest.MAX_CHUNK_SIZE; budget > 0 && !ranges.isEmpty(); ) {
        Range range = ranges.element();
        byte[] result = hashed == 0 ? digests.get(range) : null;
        if (result == null) {
          int length = (int) Math.min(budget, range.length() - hashed);
          manifest.split(range.offset() + hashed, piece.clear().limit(length), reader);
          digest.update(piece);
          hashed += length;
          budget -= length;
          if (hashed < range.length()) {
            break;
          }
          result = digest.digest();
          if (manifest.isChunkOrFile(range)) {
            digests.put(range, result);
          }
        }
        results.put(result);
        ranges.remove();
        hashed = 0;
      }
      piece.clear().put(results.flip()).flip();
      results.clear();
      return !ranges.isEmpty();
    }
  }
}
