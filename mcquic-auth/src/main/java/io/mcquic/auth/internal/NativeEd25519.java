package io.mcquic.auth.internal;

import io.mcquic.auth.internal.shaded.org.bouncycastle.util.Arrays;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.SignatureException;
import java.util.HexFormat;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** One Ed25519 key in the native provider. Safe for use by several threads. */
public final class NativeEd25519 {
  // What precedes a key's 32 bytes in PKCS #8 and in X.509 (RFC 8410).
  private static final String PRIVATE_PREFIX = "302e020100300506032b657004220420";
  private static final String PUBLIC_PREFIX = "302a300506032b6570032100";

  private final Primitives primitives;
  private final EncodedKey key;

  /** An engine serves one thread at a time, and takes as long to make as to use. */
  private final Queue<Signature> idle = new ConcurrentLinkedQueue<>();

  private NativeEd25519(Primitives primitives, String format, String prefix, byte[] bytes) {
    this.primitives = primitives;
    key = new EncodedKey(format, Arrays.concatenate(HexFormat.of().parseHex(prefix), bytes));
  }

  /** Returns a key that can {@link #sign}. */
  public static NativeEd25519 ofSeed(Primitives primitives, byte[] seed) {
    return new NativeEd25519(primitives, "PKCS#8", PRIVATE_PREFIX, seed);
  }

  /** Returns a key that can {@link #verify}. */
  public static NativeEd25519 ofPublicKey(Primitives primitives, byte[] publicKey) {
    return new NativeEd25519(primitives, "X.509", PUBLIC_PREFIX, publicKey);
  }

  public byte[] sign(byte[] statement) {
    try {
      Signature engine = idle.poll();
      if (engine == null) {
        engine = primitives.ed25519();
        engine.initSign(key);
      }
      engine.update(statement);
      byte[] signature = engine.sign();
      idle.add(engine);
      return signature;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("Ed25519 cannot sign", e);
    }
  }

  public boolean verify(byte[] statement, byte[] signature) {
    try {
      Signature engine = idle.poll();
      if (engine == null) {
        engine = primitives.ed25519();
        engine.initVerify(key);
      }
      engine.update(statement);
      boolean genuine = engine.verify(signature);
      idle.add(engine);
      return genuine;
    } catch (SignatureException malformed) {
      return false;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("Ed25519 cannot verify", e);
    }
  }

  /** Spares a key factory, which a linked runtime may lack. */
  private static final class EncodedKey implements PrivateKey, PublicKey {
    private static final long serialVersionUID = 1;

    private final String format;
    private final byte[] encoded;

    EncodedKey(String format, byte[] encoded) {
      this.format = format;
      this.encoded = encoded;
    }

    @Override
    public String getAlgorithm() {
      return "EdDSA";
    }

    @Override
    public String getFormat() {
      return format;
    }

    @Override
    public byte[] getEncoded() {
      return encoded.clone();
    }
  }
}
