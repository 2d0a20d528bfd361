package io.mcquic.auth.internal;

import io.mcquic.auth.internal.shaded.org.bouncycastle.util.Arrays;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import javax.crypto.Mac;
import javax.crypto.ShortBufferException;
import javax.crypto.spec.SecretKeySpec;

/**
 * The key that the sender shares with one receiver. A tag is the first half of the HMAC-SHA256 of a
 * digest. For one thread at a time.
 */
public final class TagKey {
  /** The length of a key in bytes. */
  public static final int KEY_LENGTH = 32;

  /** The length of a tag in bytes. */
  public static final int TAG_LENGTH = 16;

  private static final String ALGORITHM = "HmacSHA256";
  private static final SecureRandom RANDOM = new SecureRandom();

  private final byte[] key;
  private final Mac mac;
  private final byte[] full = new byte[Sha256.LENGTH];

  /** Copies a key of {@link #KEY_LENGTH} bytes. */
  public TagKey(byte[] key) {
    if (key.length != KEY_LENGTH) {
      throw new IllegalArgumentException("a tag key has 32 bytes, not " + key.length);
    }
    this.key = key.clone();
    try {
      mac = Mac.getInstance(ALGORITHM);
      mac.init(new SecretKeySpec(key, ALGORITHM));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("this JVM has no " + ALGORITHM, e);
    }
  }

  /** Returns a new random key. */
  public static TagKey random() {
    byte[] key = new byte[KEY_LENGTH];
    RANDOM.nextBytes(key);
    return new TagKey(key);
  }

  /** Returns a copy of the key. */
  public byte[] bytes() {
    return key.clone();
  }

  /** Writes the tag of a SHA-256 digest. */
  public void tag(byte[] digest, byte[] out, int offset) {
    compute(digest);
    System.arraycopy(full, 0, out, offset, TAG_LENGTH);
  }

  /** Returns, in constant time, whether an array holds the tag of a digest at this offset. */
  public boolean matches(byte[] digest, byte[] tag, int offset) {
    if (offset < 0 || offset > tag.length - TAG_LENGTH) {
      return false;
    }
    compute(digest);
    return Arrays.constantTimeAreEqual(TAG_LENGTH, full, 0, tag, offset);
  }

  private void compute(byte[] digest) {
    mac.update(digest, 0, Sha256.LENGTH);
    try {
      mac.doFinal(full, 0);
    } catch (ShortBufferException e) {
      throw new IllegalStateException(ALGORITHM + " failed", e);
    }
  }
}
