package io.mcquic.auth.internal.method;

import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Judges packets by the hashes that the source has vouched for lately, in whatever way. */
abstract class HashVerifier implements ProofVerifier {
  private static final int MAX_RUNS = 512;

  private final TreeMap<Long, RunHashes> runs = new TreeMap<>();
  private @Nullable RunHashes latest;

  @Override
  public final boolean needsHashes() {
    return true;
  }

  @Override
  public final boolean knows(RunHashes run) {
    return runs.containsKey(run.first());
  }

  @Override
  public final void learn(RunHashes run) {
    if (runs.size() == MAX_RUNS) {
      runs.pollFirstEntry();
    }
    latest = run;
    runs.put(run.first(), run);
  }

  @Override
  public final Verdict ofSymbol(long number, byte[] hash) {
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

  @Override
  public Verdict ofStatus(long number, byte[] hash, @Nullable Signed signed) {
    return ofSymbol(number, hash);
  }
}
