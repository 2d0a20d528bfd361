package io.mcquic.internal.channel.receiver.packet;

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

  private final TreeMap<Long, RunHashes> runs = new TreeMap<>();
  private @Nullable RunHashes latest;

  /** Returns the run that was added or used last. */
  @Nullable RunHashes latest() {
    return latest;
  }

  boolean knows(long firstPacket) {
    return runs.containsKey(firstPacket);
  }

  void add(RunHashes run) {
    if (runs.size() == MAX_RUNS) {
      runs.pollFirstEntry();
    }
    latest = run;
    runs.put(run.first(), run);
  }

  Verdict check(long number, byte[] hash) {
    RunHashes run = latest;
    if (run == null || !run.covers(number)) {
      Map.Entry<Long, RunHashes> entry = runs.floorEntry(number);
      if (entry == null || !entry.getValue().covers(number)) {
        return Verdict.UNKNOWN;
      }
      run = latest = entry.getValue();
    }
    return run.matches(number, hash) ? Verdict.GENUINE : Verdict.FORGED;
  }
}
