package io.mcquic.auth.internal.method;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.SourceAuthenticator;
import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A signature after each packet, which is checked before decryption. */
enum PacketMethod implements Method {
  INSTANCE;

  @Override
  public boolean hasTrailer() {
    return true;
  }

  @Override
  public Prover prover(Scope scope, SourceAuthenticator signer, Prover.Limits limits) {
    return new PacketProver(scope, new Statements(scope), signer);
  }

  @Override
  public ProofVerifier verifier(Scope scope, SourceAuthenticator.@Nullable Verifier key) {
    return new PacketVerifier(scope, new Statements(scope), Objects.requireNonNull(key));
  }

  private static byte[][] statementsOf(Statements statements, Datagrams packets) {
    byte[][] claims = new byte[packets.count()][];
    Arrays.setAll(claims, i -> statements.datagram(packets, i));
    return claims;
  }

  private record PacketProver(Scope scope, Statements statements, SourceAuthenticator signer)
      implements Prover {
    @Override
    public AuthMethod method() {
      return AuthMethod.PACKET;
    }

    @Override
    public void prove(OutgoingBurst burst) {
      burst.protect(0, burst.count());
      byte[][] claims = statementsOf(statements, burst);
      scope
          .workers()
          .accept(
              claims.length,
              i ->
                  System.arraycopy(
                      signer.sign(claims[i]),
                      0,
                      burst.array(),
                      burst.offset(i) + burst.length(i),
                      scope.signatureLength()));
    }
  }

  private record PacketVerifier(
      Scope scope, Statements statements, SourceAuthenticator.Verifier key)
      implements ProofVerifier {
    @Override
    public void screen(Datagrams datagrams, boolean[] genuine) {
      byte[][] claims = statementsOf(statements, datagrams);
      scope
          .workers()
          .accept(claims.length, i -> genuine[i] = key.verify(claims[i], trailer(datagrams, i)));
    }

    private byte[] trailer(Datagrams datagrams, int index) {
      int end = datagrams.offset(index) + datagrams.length(index);
      return Arrays.copyOfRange(datagrams.array(), end, end + scope.signatureLength());
    }
  }
}
