package io.mcquic.bench.sim;

import io.mcquic.auth.Ed25519Authenticator;
import io.mcquic.auth.SourceAuthenticator;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/**
 * Ed25519 that checks each signature once for all simulated receivers, which would otherwise spend
 * most of a run on the same sums.
 */
final class SharedVerifier implements SourceAuthenticator {
  private static final int REMEMBERED = 4096;

  private final Ed25519Authenticator real = Ed25519Authenticator.generate();
  private final Verifier verifier = real.verifier(real.publicKey());
  private final Map<ByteBuffer, Boolean> verdicts = new HashMap<>();

  @Override
  public String algorithm() {
    return real.algorithm();
  }

  @Override
  public byte[] publicKey() {
    return real.publicKey();
  }

  @Override
  public int signatureLength() {
    return real.signatureLength();
  }

  @Override
  public byte[] sign(byte[] statement) {
    byte[] signature = real.sign(statement);
    verdicts().put(pair(statement, signature), true);
    return signature;
  }

  @Override
  public Verifier verifier(byte[] publicKey) {
    if (!Arrays.equals(publicKey, publicKey())) {
      return real.verifier(publicKey);
    }
    return (statement, signature) ->
        verdicts()
            .computeIfAbsent(
                pair(statement, signature), unused -> verifier.verify(statement, signature));
  }

  private Map<ByteBuffer, Boolean> verdicts() {
    if (verdicts.size() > REMEMBERED) {
      verdicts.clear();
    }
    return verdicts;
  }

  private static ByteBuffer pair(byte[] statement, byte[] signature) {
    return ByteBuffer.allocate(1 + statement.length + signature.length)
        .put((byte) statement.length)
        .put(statement)
        .put(signature)
        .flip();
  }
}
