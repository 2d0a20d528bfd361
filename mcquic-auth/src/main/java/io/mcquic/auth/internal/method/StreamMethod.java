package io.mcquic.auth.internal.method;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.auth.internal.Sha256;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A signature for each message and each status. Symbols pass unchecked. */
enum StreamMethod implements Method {
  INSTANCE;

  @Override
  public boolean provesSymbols() {
    return false;
  }

  @Override
  public boolean signsMessages() {
    return true;
  }

  @Override
  public Prover prover(Scope scope, SourceAuthenticator signer, Prover.Limits limits) {
    return new StreamProver(new Statements(scope), new Sha256(), signer);
  }

  @Override
  public ProofVerifier verifier(Scope scope, SourceAuthenticator.@Nullable Verifier key) {
    return new StreamVerifier(new Statements(scope), new Sha256(), Objects.requireNonNull(key));
  }

  private record StreamProver(Statements statements, Sha256 content, SourceAuthenticator signer)
      implements Prover, Prover.MessageSigner {
    @Override
    public AuthMethod method() {
      return AuthMethod.STREAM;
    }

    @Override
    public FrameSigner statusSigner() {
      return statements.frameSigner(signer);
    }

    @Override
    public MessageSigner messageSigner() {
      return this;
    }

    @Override
    public void update(byte[] data, int offset, int length) {
      content.update(data, offset, length);
    }

    @Override
    public byte[] finish(MessageEnd end) {
      return signer.sign(statements.message(end, content));
    }
  }

  private record StreamVerifier(Statements statements, Sha256 sha, SourceAuthenticator.Verifier key)
      implements ProofVerifier {
    @Override
    public Verdict ofStatus(long number, byte[] hash, @Nullable Signed signed) {
      return statements.verify(key, number, signed);
    }

    @Override
    public boolean acceptsMessage(MessageEnd end, byte[] content, byte @Nullable [] signature) {
      sha.update(content, 0, (int) end.length());
      byte[] statement = statements.message(end, sha);
      return signature != null && key.verify(statement, signature);
    }
  }
}
