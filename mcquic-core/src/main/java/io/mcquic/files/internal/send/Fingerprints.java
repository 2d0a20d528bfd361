package io.mcquic.files.internal.send;

import io.mcquic.files.internal.format.Bytes;
import io.mcquic.files.internal.format.Cutter;
import io.mcquic.files.internal.format.Digests;
import io.mcquic.files.internal.format.Range;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.send.Responder.Step;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * The answers by which receivers find out what they have: digests of ranges, and pieces of files.
 * Hosts in the same state ask the same, so the latest results are kept. For the responder's thread.
 */
final class Fingerprints {
  /** A range of up to this is hashed in one step, and so once for all who ask at the same time. */
  private static final int STEP_BYTES = 1 << 20;

  private static final int ENTRY_COST = 128;

  /** With no bits it stands for a digest, and otherwise for the first pieces of the range. */
  private record Question(long offset, long length, int bits) {
    // A record's own methods are linked at their first call, which is slow.
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Question that
          && offset == that.offset
          && length == that.length
          && bits == that.bits;
    }

    @Override
    public int hashCode() {
      return Long.hashCode(offset * 0x9e3779b97f4a7c15L + length) + bits;
    }
  }

  @SuppressWarnings("ArrayRecordComponent")
  private record Result(byte[] answer, long covered) {}

  private final long budget = Math.min(256 << 20, Runtime.getRuntime().maxMemory() / 16);
  private final Map<Question, Result> results = new LinkedHashMap<>();
  private long kept;
  private @Nullable Cutter cutter;
  private ByteBuffer buffer = ByteBuffer.allocate(0);

  private void keep(Question question, Result result) {
    if (results.put(question, result) == null) {
      kept += ENTRY_COST + result.answer().length;
    }
    for (Iterator<Result> oldest = results.values().iterator(); kept > budget; oldest.remove()) {
      kept -= ENTRY_COST + oldest.next().answer().length;
    }
  }

  Responder.Answer digests(List<Range> ranges) {
    return new DigestAnswer(ranges);
  }

  Responder.Answer pieces(List<Range> ranges, int bits) {
    return new PieceAnswer(ranges, bits);
  }

  private final class DigestAnswer implements Responder.Answer {
    private final Queue<Range> ranges;
    private final MessageDigest digest = Digests.sha256();

    /** How much of the first range is in the digest. */
    private long hashed;

    DigestAnswer(List<Range> ranges) {
      this.ranges = new ArrayDeque<>(ranges);
    }

    @Override
    public Step next(Bytes out, Packer packer) throws Fault {
      for (long work = 0; work < STEP_BYTES && !ranges.isEmpty(); ) {
        Range range = ranges.element();
        Question question = new Question(range.offset(), range.length(), 0);
        Result result = results.get(question);
        if (result == null) {
          int length = (int) Math.min(STEP_BYTES, range.length() - hashed);
          buffer = buffer.capacity() < length ? ByteBuffer.allocate(STEP_BYTES) : buffer;
          boolean whole =
              packer.reader().read(range.offset() + hashed, buffer.clear().limit(length));
          digest.update(buffer);
          hashed += length;
          work += length;
          if (whole && hashed < range.length()) {
            break;
          }
          result = new Result(whole ? digest.digest() : Digests.unknown(), hashed);
          keep(question, result);
        }
        out.put(result.answer());
        ranges.remove();
        digest.reset();
        hashed = 0;
      }
      return ranges.isEmpty() ? Step.DONE : Step.MORE;
    }
  }

  private final class PieceAnswer implements Responder.Answer {
    private final Deque<Range> ranges;
    private final int bits;

    PieceAnswer(List<Range> ranges, int bits) {
      this.ranges = new ArrayDeque<>(ranges);
      this.bits = bits;
    }

    @Override
    public Step next(Bytes out, Packer packer) throws Fault {
      for (long work = 0; work < STEP_BYTES && !ranges.isEmpty(); ) {
        Range range = ranges.remove();
        Question question = new Question(range.offset(), range.length(), bits);
        Result result = results.get(question);
        if (result == null) {
          result = cut(range, packer.reader());
          keep(question, result);
        }
        out.put(result.answer());
        work += result.covered();
        if (result.covered() > 0 && result.covered() < range.length()) {
          ranges.addFirst(Range.between(range.offset() + result.covered(), range.end()));
        } else {
          out.putVarint(0);
        }
      }
      return ranges.isEmpty() ? Step.DONE : Step.MORE;
    }

    private Result cut(Range range, SourceReader reader) throws Fault {
      Cutter knife = cutter == null ? new Cutter() : cutter;
      cutter = knife;
      ByteBuffer window = knife.window(bits, range.length());
      Bytes list = new Bytes();
      int covered = 0;
      if (reader.read(range.offset(), window)) {
        covered =
            knife.cut(
                bits,
                window.limit(),
                window.limit() == range.length(),
                (piece, digest) -> {
                  list.putVarint(piece.remaining());
                  list.room(Cutter.NAME_LENGTH).put(digest, 0, Cutter.NAME_LENGTH);
                });
      }
      return new Result(list.takeArray(), covered);
    }
  }
}
