package io.mcquic.auth.internal.method;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.SourceAuthenticator;
import org.jspecify.annotations.Nullable;

/** The group key alone. It keeps strangers out, but any member can pose as the source. */
enum NoneMethod implements Method {
  INSTANCE;

  @Override
  public boolean hasSignatures() {
    return false;
  }

  @Override
  public boolean provesSymbols() {
    return false;
  }

  @Override
  public Prover prover(Scope scope, SourceAuthenticator signer, Prover.Limits limits) {
    return () -> AuthMethod.NONE;
  }

  @Override
  public ProofVerifier verifier(Scope scope, SourceAuthenticator.@Nullable Verifier key) {
    return new ProofVerifier() {};
  }
}
