package io.mcquic.files.internal.receive;

import io.mcquic.files.internal.format.Dialogue;
import io.mcquic.files.internal.format.Digests;
import io.mcquic.files.internal.format.Range;
import io.mcquic.files.internal.format.Ranges;
import io.mcquic.files.internal.format.Zeros;
import io.mcquic.files.internal.run.Fault;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Compares local data with the sender's by SHA-256, in batches that both ends hash at once. For one
 * thread.
 */
final class Comparison implements Uplink.Exchange {
  /** A sender hashes so much in one step. */
  static final int MAX_RANGE = 1 << 20;

  private static final long BATCH_BYTES = 256 << 20;

  enum Verdict {
    SAME,
    DIFFERENT,
    /** The sender has withdrawn a file in the range. */
    UNKNOWN
  }

  /** This side of a comparison. */
  interface Local {
    /** Fills a buffer without moving it, or returns false if the range is known to differ. */
    boolean read(long offset, ByteBuffer bytes) throws Fault;

    void onVerdict(Range range, Verdict verdict);
  }

  private final Uplink uplink;
  private final Local local;
  private final Queue<Range> batch = new ArrayDeque<>();
  private ByteBuffer buffer = ByteBuffer.allocate(0);
  private long batchBytes;

  Comparison(Uplink uplink, Local local) {
    this.uplink = uplink;
    this.local = local;
  }

  void add(Range range) throws Fault, InterruptedException {
    batch.add(range);
    batchBytes += range.length();
    if (batch.size() == Range.MAX_PER_LIST || batchBytes >= BATCH_BYTES) {
      finish();
    }
  }

  /** Returns once every range so far has its verdict. */
  void finish() throws Fault, InterruptedException {
    if (!batch.isEmpty()) {
      uplink.request(Dialogue.DIGESTS, this);
      batchBytes = 0;
    }
  }

  @Override
  public void ask(DataOutputStream out) throws IOException {
    Range.write(List.copyOf(batch), out);
  }

  @Override
  public void hear(DataInputStream in, DataOutputStream out) throws IOException, Fault {
    byte[] theirs = new byte[Digests.LENGTH];
    for (; !batch.isEmpty(); batch.remove()) {
      uplink.check();
      Range range = batch.element();
      buffer = buffer.capacity() < range.length() ? ByteBuffer.allocate(MAX_RANGE) : buffer;
      byte[] ours =
          local.read(range.offset(), buffer.clear().limit((int) range.length()))
              ? Digests.of(buffer)
              : null;
      in.readFully(theirs);
      local.onVerdict(
          range,
          Arrays.equals(ours, theirs)
              ? Verdict.SAME
              : Arrays.equals(theirs, Digests.unknown()) ? Verdict.UNKNOWN : Verdict.DIFFERENT);
    }
  }

  /** Reads back what is unproven, keeps what is right, and returns how many ranges were wrong. */
  static long prove(Uplink uplink, Store store) throws Fault, InterruptedException {
    AtomicLong wrong = new AtomicLong();
    Comparison comparison =
        new Comparison(
            uplink,
            new Local() {
              @Override
              public boolean read(long offset, ByteBuffer bytes) throws Fault {
                store.read(offset, bytes);
                return true;
              }

              @Override
              public void onVerdict(Range range, Verdict verdict) {
                store.onProof(range, verdict == Verdict.SAME);
                wrong.addAndGet(verdict == Verdict.DIFFERENT ? 1 : 0);
              }
            });
    for (Range range = store.nextUnproven(0);
        range != null;
        range = store.nextUnproven(range.end())) {
      comparison.add(range);
    }
    comparison.finish();
    return wrong.get();
  }

  /**
   * Estimates from evenly spread blocks how much of some ranges is not zeros, less three
   * deviations.
   */
  static long weigh(Uplink uplink, Ranges ranges) throws Fault, InterruptedException {
    AtomicLong holes = new AtomicLong();
    Comparison comparison =
        new Comparison(
            uplink,
            new Local() {
              @Override
              public boolean read(long offset, ByteBuffer bytes) {
                return true;
              }

              @Override
              public void onVerdict(Range range, Verdict verdict) {
                holes.addAndGet(verdict == Verdict.DIFFERENT ? 0 : 1);
              }
            });
    // A random place within each stride keeps a regular pattern from fooling it.
    SplittableRandom random = new SplittableRandom(0);
    long stride = Math.max(1, ranges.bytes() / Range.MAX_PER_LIST);
    long samples = 0;
    long before = 0;
    long next = random.nextLong(stride);
    for (int i = 0; i < ranges.count(); i++) {
      Range range = ranges.get(i);
      for (; next < before + range.length(); next = ++samples * stride + random.nextLong(stride)) {
        long offset = range.offset() + next - before;
        comparison.add(Range.between(offset, Math.min(range.end(), offset + Zeros.BLOCK / 8)));
      }
      before += range.length();
    }
    comparison.finish();
    double share = 1 - (double) holes.get() / samples;
    return (long) (ranges.bytes() * (share - 3 * Math.sqrt(share * (1 - share) / samples)));
  }
}
