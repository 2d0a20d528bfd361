package io.mcquic.auth;

import io.mcquic.auth.internal.NativeEd25519;
import io.mcquic.auth.internal.Primitives;
import io.mcquic.auth.internal.shaded.org.bouncycastle.math.ec.rfc8032.Ed25519;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Signs with Ed25519 (RFC 8032), under the name {@code ed25519}. This is the default authenticator.
 *
 * <p>Immutable, and safe for use by several threads.
 */
public final class Ed25519Authenticator implements SourceAuthenticator {
  /** The hash of the seed, which each signature would otherwise compute again. */
  private final byte[] expandedKey = new byte[Ed25519.ExpandedKey.EXPANDED_KEY_SIZE];

  private final byte[] publicKey = new byte[Ed25519.PUBLIC_KEY_SIZE];

  private final byte[] seed;

  /** Asked at the first use, so that making a key waits for no library. */
  private final Supplier<Primitives> primitives;

  private volatile @Nullable NativeEd25519 nativeKey;

  Ed25519Authenticator(byte[] seed, Supplier<Primitives> primitives) {
    this.seed = seed.clone();
    this.primitives = primitives;
    Ed25519.ExpandedKey.expandPrivateKey(seed, 0, expandedKey, 0);
    Ed25519.generatePublicKey(seed, 0, publicKey, 0);
  }

  /** Returns an authenticator with a new random key. */
  public static Ed25519Authenticator generate() {
    byte[] seed = new byte[Ed25519.SECRET_KEY_SIZE];
    new SecureRandom().nextBytes(seed);
    return new Ed25519Authenticator(seed, Primitives::fastest);
  }

  /**
   * Returns the authenticator of a private key, which is copied.
   *
   * @throws IllegalArgumentException if the seed is not 32 bytes long
   */
  public static Ed25519Authenticator fromSeed(byte[] seed) {
    if (seed.length != Ed25519.SECRET_KEY_SIZE) {
      throw new IllegalArgumentException("an Ed25519 seed has 32 bytes, not " + seed.length);
    }
    return new Ed25519Authenticator(seed, Primitives::fastest);
  }

  @Override
  public String algorithm() {
    return "ed25519";
  }

  @Override
  public byte[] publicKey() {
    return publicKey.clone();
  }

  @Override
  public int signatureLength() {
    return Ed25519.SIGNATURE_SIZE;
  }

  @Override
  public byte[] sign(byte[] statement) {
    NativeEd25519 key = nativeKey;
    if (key == null && primitives.get().isNative()) {
      key = NativeEd25519.ofSeed(primitives.get(), seed);
      nativeKey = key;
    }
    if (key != null) {
      return key.sign(statement);
    }
    byte[] signature = new byte[Ed25519.SIGNATURE_SIZE];
    Ed25519.ExpandedKey.sign(
        expandedKey, 0, publicKey, 0, statement, 0, statement.length, signature, 0);
    return signature;
  }

  @Override
  public Verifier verifier(byte[] publicKey) {
    if (publicKey.length != Ed25519.PUBLIC_KEY_SIZE) {
      throw new IllegalArgumentException(
          "an Ed25519 public key has 32 bytes, not " + publicKey.length);
    }
    Ed25519.PublicPoint point = Ed25519.validatePublicKeyFullExport(publicKey, 0);
    if (point == null) {
      throw new IllegalArgumentException("the Ed25519 public key is not a valid curve point");
    }
    if (primitives.get().isNative()) {
      NativeEd25519 key = NativeEd25519.ofPublicKey(primitives.get(), publicKey);
      return (statement, signature) ->
          signature.length == Ed25519.SIGNATURE_SIZE && key.verify(statement, signature);
    }
    return (statement, signature) ->
        signature.length == Ed25519.SIGNATURE_SIZE
            && Ed25519.verify(signature, 0, point, statement, 0, statement.length);
  }

  /** Names the public key only. */
  @Override
  public String toString() {
    return "Ed25519Authenticator[publicKey=" + HexFormat.of().formatHex(publicKey) + "]";
  }
}
