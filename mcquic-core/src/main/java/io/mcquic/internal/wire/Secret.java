package io.mcquic.internal.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.security.SecureRandom;
import org.jspecify.annotations.Nullable;

/** Bytes that stay out of logs and are compared in constant time. */
public final class Secret {
  public static final Secret EMPTY = new Secret(new byte[0]);

  private static final SecureRandom RANDOM = new SecureRandom();

  private final byte[] bytes;

  /** Takes the array over. */
  public Secret(byte[] bytes) {
    this.bytes = bytes;
  }

  public static Secret of(String text) {
    return new Secret(text.getBytes(UTF_8));
  }

  public static Secret random(int length) {
    byte[] bytes = new byte[length];
    RANDOM.nextBytes(bytes);
    return new Secret(bytes);
  }

  /** Returns the bytes themselves, which the caller must not change. */
  public byte[] bytes() {
    return bytes;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Secret secret && MessageDigest.isEqual(bytes, secret.bytes);
  }

  @Override
  public int hashCode() {
    return bytes.length;
  }

  @Override
  public String toString() {
    return "(secret)";
  }
}
