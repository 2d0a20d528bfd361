package io.mcquic.bench.sim;

import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.auth.internal.Sha256;
import java.util.Arrays;

/**
 * Fills Ed25519's 64 bytes with a plain hash. Nobody forges in a simulation and no sum takes
 * virtual time, so real signatures would only make a run slower.
 */
final class StandInSigner implements SourceAuthenticator {
  private static final int LENGTH = 64;

  private final Sha256 sha = new Sha256();

  @Override
  public String algorithm() {
    return "stand-in";
  }

  @Override
  public byte[] publicKey() {
    return new byte[32];
  }

  @Override
  public int signatureLength() {
    return LENGTH;
  }

  @Override
  public byte[] sign(byte[] statement) {
    byte[] signature = new byte[LENGTH];
    sha.update(statement, 0, statement.length);
    sha.finish(signature);
    return signature;
  }

  @Override
  public Verifier verifier(byte[] publicKey) {
    return (statement, signature) -> Arrays.equals(sign(statement), signature);
  }
}
