package io.mcquic.files.internal.format;

import java.io.DataOutput;
import java.io.IOException;
import java.util.List;

/** A part of the run of bytes that a transfer's files form. */
public record Range(long offset, long length) {
  /** The most ranges or chunks that one list in a request may name. */
  public static final int MAX_PER_LIST = 4096;

  public static Range between(long offset, long end) {
    return new Range(offset, end - offset);
  }

  public long end() {
    return offset + length;
  }

  /** Returns the start of this range, up to the next multiple of a size. */
  public Range head(int size) {
    return new Range(offset, Math.min(length, size - offset % size));
  }

  /** Writes at most {@link #MAX_PER_LIST} ranges behind their count. */
  public static void write(List<Range> ranges, DataOutput out) throws IOException {
    out.writeInt(ranges.size());
    for (Range range : ranges) {
      out.writeLong(range.offset);
      out.writeLong(range.length);
    }
  }
}
