package io.mcquic.internal.unicast.seam;

import java.security.InvalidKeyException;
import java.security.InvalidParameterException;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.SignatureException;

/** One engine for the keys that it takes, and another for the rest, such as those in hardware. */
final class PreferredSignature extends Signature {
  private final Signature preferred;
  private final Signature fallback;
  private Signature chosen;

  PreferredSignature(Signature preferred, Signature fallback) {
    super(preferred.getAlgorithm());
    this.preferred = preferred;
    this.fallback = fallback;
    chosen = fallback;
  }

  private interface Start {
    void on(Signature engine) throws InvalidKeyException;
  }

  private void choose(Start start) throws InvalidKeyException {
    try {
      start.on(preferred);
      chosen = preferred;
    } catch (InvalidKeyException | RuntimeException refused) {
      start.on(fallback);
      chosen = fallback;
    }
  }

  @Override
  protected void engineInitVerify(PublicKey key) throws InvalidKeyException {
    choose(engine -> engine.initVerify(key));
  }

  @Override
  protected void engineInitSign(PrivateKey key) throws InvalidKeyException {
    choose(engine -> engine.initSign(key));
  }

  @Override
  protected void engineUpdate(byte next) throws SignatureException {
    chosen.update(next);
  }

  @Override
  protected void engineUpdate(byte[] bytes, int offset, int length) throws SignatureException {
    chosen.update(bytes, offset, length);
  }

  @Override
  protected byte[] engineSign() throws SignatureException {
    return chosen.sign();
  }

  @Override
  protected boolean engineVerify(byte[] signature) throws SignatureException {
    return chosen.verify(signature);
  }

  @Override
  @SuppressWarnings("deprecation")
  protected void engineSetParameter(String name, Object value) {
    throw new InvalidParameterException(name);
  }

  @Override
  @SuppressWarnings("deprecation")
  protected Object engineGetParameter(String name) {
    throw new InvalidParameterException(name);
  }
}
