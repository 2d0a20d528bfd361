package io.mcquic.auth.internal.method;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.SourceAuthenticator;
import org.jspecify.annotations.Nullable;

/**
 * A signature over the hashes of a run of packets. It goes ahead of them, so each can be checked as
 * it arrives.
 *
 * <p>In a long burst, every slot that is a multiple of the longest run holds hashes. Only the first
 * is signed: each other one is the last packet of the run before it.
 */
enum BatchMethod implements Method {
  INSTANCE;

  @Override
  public Prover prover(Scope scope, SourceAuthenticator signer, Prover.Limits limits) {
    return new BatchProver(scope, signer, limits);
  }

  @Override
  public ProofVerifier verifier(Scope scope, SourceAuthenticator.@Nullable Verifier key) {
    return new BatchVerifier(scope, key);
  }

  private static final class BatchProver implements Prover {
    /** A lost proof holds up the runs behind it too, so a timely channel signs each run. */
    private static final int RUNS_PER_SIGNATURE = 4;

    private final Statements statements;
    private final FrameSigner signer;
    private final int maxRun;
    private final int runs;
    private final byte[] hashes;

    BatchProver(Scope scope, SourceAuthenticator authenticator, Limits limits) {
      statements = new Statements(scope);
      signer = statements.frameSigner(authenticator);
      maxRun = RunHashes.fitting(limits.proofRoom() - limits.signatureRoom());
      runs = limits.timely() ? 1 : RUNS_PER_SIGNATURE;
      hashes = new byte[runs * maxRun * RunHashes.HASH_LENGTH];
    }

    @Override
    public AuthMethod method() {
      return AuthMethod.BATCH;
    }

    @Override
    public int capacity() {
      return runs * (maxRun - 1);
    }

    @Override
    public boolean keepsSlot(int slot) {
      return slot % maxRun == 0;
    }

    @Override
    public boolean provesRuns() {
      return true;
    }

    @Override
    public boolean signsBursts() {
      return true;
    }

    @Override
    public FrameSigner statusSigner() {
      return signer;
    }

    /** Goes from the last run to the first, since each has the hash of the next one's proof. */
    @Override
    public void prove(OutgoingBurst burst) {
      int slots = burst.count();
      for (int slot = (slots - 1) / maxRun * maxRun; slot >= 0; slot -= maxRun) {
        int end = Math.min(slot + maxRun, slots);
        burst.protect(slot + 1, end);
        statements.hash(burst, slot + 1, Math.min(end + 1, slots), hashes);
        var run =
            new RunHashes(
                burst.firstNumber() + slot + 1,
                Math.min(maxRun, slots - slot - 1),
                hashes,
                (slot + 1) * RunHashes.HASH_LENGTH);
        burst.putBatch(slot, run, slot == 0 ? signer : null);
      }
    }
  }

  static class BatchVerifier extends HashVerifier {
    final Statements statements;
    private final SourceAuthenticator.@Nullable Verifier key;

    BatchVerifier(Scope scope, SourceAuthenticator.@Nullable Verifier key) {
      statements = new Statements(scope);
      this.key = key;
    }

    @Override
    public Verdict ofStatus(long number, byte[] hash, @Nullable Signed signed) {
      return signed == null ? ofSymbol(number, hash) : statements.verify(key, number, signed);
    }

    @Override
    public Verdict ofBatch(long number, byte[] hash, @Nullable Signed signed) {
      return ofStatus(number, hash, signed);
    }
  }
}
