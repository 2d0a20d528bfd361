package io.mcquic.internal.wire;

import io.mcquic.auth.internal.method.RunHashes;
import java.util.Arrays;

/** The hashes with which MC_BATCH and MC_AUTH begin. */
public final class RunFrames {
  /** Type, first packet number and count, at their longest. */
  public static final int HEADER_LENGTH = 12;

  private RunFrames() {}

  public static void write(WireWriter out, int type, RunHashes run) {
    out.varint(type)
        .varint(run.first())
        .varint(run.count())
        .raw(run.hashes(), run.offset(), run.length());
  }

  /** Copies what follows the frame's type. */
  public static RunHashes read(WireReader in) throws WireException {
    long first = in.counter();
    int count = in.varint(1, RunHashes.MAX_COUNT, "run length");
    int start = in.skip(count * RunHashes.HASH_LENGTH);
    return new RunHashes(first, count, Arrays.copyOfRange(in.array(), start, in.position()), 0);
  }
}
