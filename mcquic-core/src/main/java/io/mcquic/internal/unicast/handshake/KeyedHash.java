package io.mcquic.internal.unicast.handshake;

import java.security.GeneralSecurityException;
import java.util.Arrays;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** HMAC-SHA256 under one key, for one thread. */
final class KeyedHash {
  private static final String ALGORITHM = "HmacSHA256";

  private final Mac mac;

  KeyedHash(byte[] key) {
    try {
      mac = Mac.getInstance(ALGORITHM);
      mac.init(new SecretKeySpec(key, ALGORITHM));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JDK has " + ALGORITHM, e);
    }
  }

  /** Hashes fields of under 256 bytes, each with its length. */
  byte[] of(int resultBytes, byte[]... fields) {
    for (byte[] field : fields) {
      mac.update((byte) field.length);
      mac.update(field);
    }
    return Arrays.copyOf(mac.doFinal(), resultBytes);
  }
}
