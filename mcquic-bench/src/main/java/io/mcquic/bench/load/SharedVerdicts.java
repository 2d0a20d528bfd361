package io.mcquic.bench.load;

import io.mcquic.auth.Ed25519Authenticator;
import io.mcquic.auth.SourceAuthenticator;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Ed25519 that verifies each signature once for all receivers of this process. A thousand receivers
 * stand for a thousand hosts, whose signature checks two cores could not do. The server sees no
 * difference.
 */
final class SharedVerdicts implements SourceAuthenticator {
  private static final int CAPACITY = 4096;

  private final SourceAuthenticator real = Ed25519Authenticator.generate();
  private final Map<List<ByteBuffer>, Boolean> verdicts = new ConcurrentHashMap<>();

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
    return real.sign(statement);
  }

  @Override
  public Verifier verifier(byte[] publicKey) {
    Verifier verifier = real.verifier(publicKey);
    return (statement, signature) -> {
      if (verdicts.size() > CAPACITY) {
        verdicts.clear();
      }
      List<ByteBuffer> question =
          List.of(
              ByteBuffer.wrap(publicKey), ByteBuffer.wrap(statement), ByteBuffer.wrap(signature));
      return verdicts.computeIfAbsent(question, unused -> verifier.verify(statement, signature));
    };
  }
}
