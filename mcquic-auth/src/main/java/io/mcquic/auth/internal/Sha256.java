package io.mcquic.auth.internal;

import java.security.DigestException;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;

/** A reusable SHA-256 that writes into the caller's array. For one thread at a time. */
public final class Sha256 {
  /** The length of a digest in bytes. */
  public static final int LENGTH = 32;

  private final MessageDigest digest;

  /** Starts an empty hash. */
  public Sha256() {
    this(Primitives.fastest());
  }

  Sha256(Primitives primitives) {
    try {
      digest = primitives.sha256();
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("this JVM has no SHA-256", e);
    }
  }

  /** Adds bytes. */
  public void update(byte[] bytes, int offset, int length) {
    digest.update(bytes, offset, length);
  }

  /** Writes the digest to the start of an array, and starts an empty hash. */
  public void finish(byte[] out) {
    try {
      digest.digest(out, 0, LENGTH);
    } catch (DigestException e) {
      throw new IllegalStateException("SHA-256 failed", e);
    }
  }
}
