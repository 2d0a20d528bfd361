package io.mcquic.internal.crypto;

import io.mcquic.internal.shaded.org.bouncycastle.crypto.digests.SHA256Digest;
import io.mcquic.internal.shaded.org.bouncycastle.crypto.digests.SHA384Digest;
import io.mcquic.internal.shaded.org.bouncycastle.crypto.generators.HKDFBytesGenerator;
import io.mcquic.internal.shaded.org.bouncycastle.crypto.params.HKDFParameters;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/** The TLS 1.3 cipher suites that can protect a channel, and their key derivation. */
public enum AeadSuite {
  /** TLS_AES_128_GCM_SHA256. */
  AES_128_GCM(0x1301, 16, 32),
  /** TLS_AES_256_GCM_SHA384. */
  AES_256_GCM(0x1302, 32, 48),
  /** TLS_CHACHA20_POLY1305_SHA256. */
  CHACHA20_POLY1305(0x1303, 32, 32);

  private final int code;
  private final int keyLength;
  private final int secretLength;

  AeadSuite(int code, int keyLength, int secretLength) {
    this.code = code;
    this.keyLength = keyLength;
    this.secretLength = secretLength;
  }

  /** Returns the suite of a TLS code point, or null if it is none of these. */
  public static @Nullable AeadSuite ofCode(long code) {
    for (AeadSuite suite : values()) {
      if (suite.code == code) {
        return suite;
      }
    }
    return null;
  }

  /** Returns the TLS code point. */
  public int code() {
    return code;
  }

  /** Returns the length in bytes of a secret, which is that of the suite's hash. */
  public int secretLength() {
    return secretLength;
  }

  boolean isAes() {
    return this != CHACHA20_POLY1305;
  }

  SecretKeySpec deriveKey(byte[] secret, String label) {
    return new SecretKeySpec(expandLabel(secret, label, keyLength), isAes() ? "AES" : "ChaCha20");
  }

  /** HKDF-Expand-Label with an empty context (RFC 8446, section 7.1). */
  byte[] expandLabel(byte[] secret, String label, int length) {
    if (secret.length != secretLength) {
      throw new IllegalArgumentException(
          "a secret for " + this + " has " + secretLength + " bytes, not " + secret.length);
    }
    byte[] name = ("tls13 " + label).getBytes(StandardCharsets.US_ASCII);
    byte[] info = new byte[name.length + 4];
    ByteBuffer.wrap(info).putShort((short) length).put((byte) name.length).put(name);
    var hkdf =
        new HKDFBytesGenerator(this == AES_256_GCM ? new SHA384Digest() : new SHA256Digest());
    hkdf.init(HKDFParameters.skipExtractParameters(secret, info));
    byte[] out = new byte[length];
    hkdf.generateBytes(out, 0, length);
    return out;
  }
}
