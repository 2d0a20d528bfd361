package io.mcquic.internal.channel.receiver.packet;

import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.WireException;
import io.mcquic.internal.wire.WireReader;
import java.util.Arrays;

/** The hashes of consecutive packets, with which MC_BATCH and MC_AUTH begin. */
final class RunHashes {
  private final long first;
  private final int count;
  private final byte[] hashes;

  private RunHashes(long first, int count, byte[] hashes) {
    this.first = first;
    this.count = count;
    this.hashes = hashes;
  }

  static RunHashes read(WireReader in) throws WireException {
    long first = in.counter();
    int count = in.varint(1, PacketLayout.MAX_RUN, "run length");
    int start = in.skip(count * PacketLayout.HASH_LENGTH);
    return new RunHashes(first, count, Arrays.copyOfRange(in.array(), start, in.position()));
  }

  long first() {
    return first;
  }

  int count() {
    return count;
  }

  byte[] hashes() {
    return hashes;
  }

  boolean covers(long number) {
    return number >= first && number - first < count;
  }

  /** Returns whether a packet that the run covers has this hash. */
  boolean matches(long number, byte[] hash) {
    int at = (int) (number - first) * PacketLayout.HASH_LENGTH;
    return Arrays.equals(
        hashes, at, at + PacketLayout.HASH_LENGTH, hash, 0, PacketLayout.HASH_LENGTH);
  }
}
