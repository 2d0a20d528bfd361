package io.mcquic.auth.internal.method;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.auth.internal.TagKey;
import org.jspecify.annotations.Nullable;

/** Tags while the group is small, and batches while it is large. Members take either. */
enum AutoMethod implements Method {
  INSTANCE;

  @Override
  public boolean hasAuthPath() {
    return true;
  }

  @Override
  public Prover prover(Scope scope, SourceAuthenticator signer, Prover.Limits limits) {
    return new AutoProver(
        TagsMethod.INSTANCE.prover(scope, signer, limits),
        BatchMethod.INSTANCE.prover(scope, signer, limits));
  }

  @Override
  public ProofVerifier verifier(Scope scope, SourceAuthenticator.@Nullable Verifier key) {
    return new BatchMethod.BatchVerifier(scope, key) {
      @Override
      public Verdict ofTag(RunHashes run, TagKey tagKey, byte[] tags, int offset) {
        return TagsMethod.verify(statements, run, tagKey, tags, offset);
      }
    };
  }

  private static final class AutoProver implements Prover {
    /**
     * It signs above this many members, and goes back to tags at three quarters of it. See "Tags or
     * signatures" in docs/performance.md.
     */
    private static final int THRESHOLD = 32;

    private final Prover tags;
    private final Prover batches;
    private boolean tagging = true;

    AutoProver(Prover tags, Prover batches) {
      this.tags = tags;
      this.batches = batches;
    }

    @Override
    public AuthMethod method() {
      return AuthMethod.AUTO;
    }

    @Override
    public Prover begin(int members) {
      tagging = members <= (tagging ? THRESHOLD : THRESHOLD * 3 / 4);
      return (tagging ? tags : batches).begin(members);
    }
  }
}
