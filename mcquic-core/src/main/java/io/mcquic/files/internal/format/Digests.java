package io.mcquic.files.internal.format;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** SHA-256, by which data is checked that did not come with a proof. */
public final class Digests {
  public static final int LENGTH = 32;

  /** Stands for the digest of a range in which a file has been withdrawn. */
  public static byte[] unknown() {
    return new byte[LENGTH];
  }

  private Digests() {}

  public static MessageDigest sha256() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError("every JDK has SHA-256", e);
    }
  }

  /** Hashes a buffer's remaining bytes, and leaves its position alone. */
  public static byte[] of(ByteBuffer bytes) {
    MessageDigest digest = sha256();
    digest.update(bytes.duplicate());
    return digest.digest();
  }
}
