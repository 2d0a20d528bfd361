package io.mcquic.files.internal.send;

import io.mcquic.QuicStream;
import io.mcquic.files.internal.format.Bytes;
import io.mcquic.files.internal.format.Chunk;
import io.mcquic.files.internal.format.Cutter;
import io.mcquic.files.internal.format.Dialogue;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.format.ManifestV1;
import io.mcquic.files.internal.format.ManifestV2;
import io.mcquic.files.internal.format.Range;
import io.mcquic.files.internal.format.Ranges;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.send.Responder.Step;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Reads the requests for lists, fingerprints and data, and has them answered. For the streams'
 * thread.
 */
final class FileService {
  private static final int LISTING_STEP = 64 << 10;

  private interface RangeReader {
    void read(List<Range> ranges) throws IOException;
  }

  private final SourceTree tree;
  private final Manifest manifest;
  private final Schedule schedule;
  private final Responder responder;
  private final Runnable onNeed;
  private final Fingerprints fingerprints = new Fingerprints();
  private final AtomicLong fetchedBytes = new AtomicLong();
  private volatile boolean allKnowZstd = true;
  private byte @Nullable [] listing;

  FileService(
      SourceTree tree, Manifest manifest, Schedule schedule, Responder responder, Runnable onNeed) {
    this.tree = tree;
    this.manifest = manifest;
    this.schedule = schedule;
    this.responder = responder;
    this.onNeed = onNeed;
  }

  long fetchedBytes() {
    return fetchedBytes.get();
  }

  /** Returns whether every receiver so far can expand Zstandard. */
  boolean allKnowZstd() {
    return allKnowZstd;
  }

  /** Returns the list in format 2, which is made by whichever thread asks first. */
  synchronized byte[] listing() {
    if (listing == null) {
      listing = ManifestV2.encode(manifest);
    }
    return listing;
  }

  /** Reads the rest of a request. */
  void serve(int kind, Request request) throws IOException {
    QuicStream stream = request.stream();
    switch (kind) {
      case Dialogue.MANIFEST -> responder.submit(stream, new ListingV1(), false);
      case Dialogue.LISTING -> {
        schedule.onArrival(System.nanoTime());
        responder.submit(stream, new ListingV2(), false);
      }
      case Dialogue.FETCH ->
          expectList(
              request, Integer.BYTES, list -> responder.submit(stream, new Chunks(list), true));
      case Dialogue.DIGESTS ->
          expectRanges(
              request, ranges -> responder.submit(stream, fingerprints.digests(ranges), false));
      case Dialogue.PIECES ->
          request.expect(
              1,
              field -> {
                int bits = (int) within(field.get(), Cutter.MIN_BITS, Cutter.MAX_BITS);
                expectRanges(
                    request,
                    ranges -> responder.submit(stream, fingerprints.pieces(ranges, bits), false));
              });
      case Dialogue.NEED ->
          request.expect(1, flags -> expectNeed(request, flags.get(), new Ranges(), 0));
      default -> throw new IOException("unknown request " + kind);
    }
  }

  /** A need is a series of lists in rising order, of which the last is not full. */
  private void expectNeed(Request request, int flags, Ranges ranges, long reached) {
    expectRanges(
        request,
        list -> {
          long end = reached;
          for (Range range : list) {
            within(range.offset(), end, manifest.bytes());
            ranges.add(range);
            end = range.end();
          }
          within(ranges.count(), 0, Dialogue.MAX_NEED);
          if (list.size() == Range.MAX_PER_LIST) {
            expectNeed(request, flags, ranges, end);
          } else {
            schedule(request, flags, ranges);
          }
        });
  }

  private void schedule(Request request, int flags, Ranges ranges) throws IOException {
    boolean knowsZstd = (flags & Dialogue.KNOWS_ZSTD) != 0;
    if (!knowsZstd) {
      allKnowZstd = false;
    }
    Schedule.Need need =
        schedule.add(
            ranges,
            (flags & Dialogue.LISTENS) != 0,
            (flags & Dialogue.NEWCOMER) != 0,
            System.nanoTime());
    request.onEnd(() -> schedule.remove(need));
    request.expect(
        1,
        more -> {
          throw new IOException("nothing can follow a need");
        });
    request.reply(ByteBuffer.wrap(new byte[] {Dialogue.NOTED}));
    responder.submit(
        request.stream(), new Shipment(schedule, need, tree, knowsZstd, fetchedBytes), true);
    onNeed.run();
  }

  private void expectRanges(Request request, RangeReader then) {
    expectList(
        request,
        2 * Long.BYTES,
        list -> {
          List<Range> ranges = new ArrayList<>();
          while (list.hasRemaining()) {
            long offset = within(list.getLong(), 0, manifest.bytes());
            ranges.add(new Range(offset, within(list.getLong(), 0, manifest.bytes() - offset)));
          }
          then.read(ranges);
        });
  }

  private static void expectList(Request request, int itemSize, Request.Reader then) {
    request.expect(
        Integer.BYTES,
        count ->
            request.expect(itemSize * (int) within(count.getInt(), 0, Range.MAX_PER_LIST), then));
  }

  private static long within(long value, long min, long max) throws IOException {
    if (value < min || value > max) {
      throw new IOException(
          "a request has " + value + " where " + min + " to " + max + " is possible");
    }
    return value;
  }

  private final class ListingV2 implements Responder.Answer {
    private int next;

    @Override
    public Step next(Bytes out, Packer packer) {
      byte[] all = listing();
      int length = Math.min(LISTING_STEP, all.length - next);
      out.put(ByteBuffer.wrap(all, next, length));
      next += length;
      return next < all.length ? Step.MORE : Step.DONE;
    }
  }

  private final class ListingV1 implements Responder.Answer {
    private int next;

    @Override
    public Step next(Bytes out, Packer packer) {
      if (next == 0) {
        ManifestV1.putHeader(manifest, out);
      }
      next = ManifestV1.putEntries(manifest, next, out);
      return next < manifest.size() ? Step.MORE : Step.DONE;
    }
  }

  private final class Chunks implements Responder.Answer {
    private final ByteBuffer numbers;

    Chunks(ByteBuffer numbers) throws IOException {
      this.numbers = numbers;
      while (numbers.hasRemaining()) {
        within(numbers.getInt(), 0, manifest.chunks() - 1);
      }
      numbers.rewind();
    }

    @Override
    public Step next(Bytes out, Packer packer) throws Fault, IOException {
      if (numbers.hasRemaining()) {
        ByteBuffer message = packer.chunk(numbers.getInt());
        if (message == null) {
          throw new IOException("format 1 cannot leave a file out");
        }
        fetchedBytes.addAndGet(message.remaining() - Chunk.HEADER);
        out.put(message);
      }
      return numbers.hasRemaining() ? Step.MORE : Step.DONE;
    }
  }
}
