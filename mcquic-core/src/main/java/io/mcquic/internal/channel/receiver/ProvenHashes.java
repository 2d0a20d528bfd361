package io.mcquic.internal.channel.receiver;

import io.mcquic.internal.wire.PacketLayout;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The packet hashes that the source has vouched for lately. */
final class ProvenHashes {
  private static final int MAX_RUNS = 512;

  enum Verdict {
    GENUINE,
    FORGED,
    UNKNOWN
  }

  private static final class Run {
    final long first;
    final byte[] hashes;

    Run(long first, byte[] hashes) {
      this.first = first;
      this.hashes = hashes;
    }

    boolean covers(long number) {
      return number >= first && number - first < hashes.length / PacketLayout.HASH_LENGTH;
    }
  }

  private final TreeMap<Long, Run> runs = new TreeMap<>();
  private @Nullable Run latest;

  boolean knows(long firstPacket) {
    return runs.containsKey(firstPacket);
  }

  void add(long firstPacket, byte[] hashes, int offset, int count) {
    if (runs.size() == MAX_RUNS) {
      runs.pollFirstEntry();
    }
    latest =
        new Run(
            firstPacket,
            Arrays.copyOfRange(hashes, offset, offset + count * PacketLayout.HASH_LENGTH));
    runs.put(firstPacket, latest);
  }

  Verdict check(long number, byte[] hash) {
    Run run = latest;
    if (run == null || !run.covers(number)) {
      Map.Entry<Long, Run> entry = runs.floorEntry(number);
      if (entry == null || !entry.getValue().covers(number)) {
        return Verdict.UNKNOWN;
      }
      run = latest = entry.getValue();
    }
    int at = (int) (number - run.first) * PacketLayout.HASH_LENGTH;
    boolean same =
        Arrays.equals(
            run.hashes, at, at + PacketLayout.HASH_LENGTH, hash, 0, PacketLayout.HASH_LENGTH);
    return same ? Verdict.GENUINE : Verdict.FORGED;
  }
}
