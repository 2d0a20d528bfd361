package io.mcquic.auth.internal.method;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.auth.internal.TagKey;
import org.jspecify.annotations.Nullable;

/** A symmetric tag for each member, over the hashes of a run of packets. */
enum TagsMethod implements Method {
  INSTANCE;

  @Override
  public boolean hasSignatures() {
    return false;
  }

  @Override
  public boolean hasAuthPath() {
    return true;
  }

  @Override
  public Prover prover(Scope scope, SourceAuthenticator signer, Prover.Limits limits) {
    return new TagProver(scope, limits);
  }

  @Override
  public ProofVerifier verifier(Scope scope, SourceAuthenticator.@Nullable Verifier key) {
    return new TagVerifier(new Statements(scope));
  }

  static ProofVerifier.Verdict verify(
      Statements statements, RunHashes run, TagKey key, byte[] tags, int offset) {
    return key.matches(statements.runDigest(run), tags, offset)
        ? ProofVerifier.Verdict.GENUINE
        : ProofVerifier.Verdict.FORGED;
  }

  private static final class TagProver implements Prover {
    /** A member's id, at its longest, and its tag. */
    private static final int TAG_ENTRY = 8 + TagKey.TAG_LENGTH;

    private final Statements statements;
    private final int room;
    private final byte[] hashes = new byte[RunHashes.MAX_COUNT * RunHashes.HASH_LENGTH];
    private int maxRun;

    TagProver(Scope scope, Limits limits) {
      statements = new Statements(scope);
      room = limits.proofRoom();
    }

    @Override
    public AuthMethod method() {
      return AuthMethod.TAGS;
    }

    /** Tags get up to half of each packet, since each repeats the hashes. */
    @Override
    public Prover begin(int members) {
      maxRun = RunHashes.fitting(room - Math.min(room / 2, (members + 1) * TAG_ENTRY));
      return this;
    }

    @Override
    public int capacity() {
      return maxRun;
    }

    @Override
    public boolean provesRuns() {
      return true;
    }

    @Override
    public void prove(OutgoingBurst burst) {
      burst.protect(0, burst.count());
      statements.hash(burst, 0, burst.count(), hashes);
      var run = new RunHashes(burst.firstNumber(), burst.count(), hashes, 0);
      byte[] digest = statements.runDigest(run);
      burst.sendTags(run, (key, out, offset) -> key.tag(digest, out, offset));
    }
  }

  private static final class TagVerifier extends HashVerifier {
    private final Statements statements;

    TagVerifier(Statements statements) {
      this.statements = statements;
    }

    @Override
    public Verdict ofTag(RunHashes run, TagKey key, byte[] tags, int offset) {
      return verify(statements, run, key, tags, offset);
    }
  }
}
