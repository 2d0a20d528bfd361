package io.mcquic.internal.crypto;

import io.mcquic.auth.internal.Primitives;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import javax.crypto.BadPaddingException;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/**
 * Protects the payloads of one path under one secret (RFC 9001, section 5.3, with the nonce of
 * multipath QUIC). For one thread at a time.
 */
public final class PacketCipher {
  /** The bytes that sealing adds. */
  public static final int TAG_LENGTH = 16;

  private static final int NONCE_LENGTH = 12;

  /** No packet has this number, since they end at 2^62. */
  private static final long NO_PACKET = -1;

  private final AeadSuite suite;
  private final SecretKeySpec key;
  private final Cipher cipher;
  private final byte[] nonce;
  private final ByteBuffer nonceView;
  private final long ivLow;
  private long lastNumber = NO_PACKET;

  /** Derives the key and IV from a secret of the suite's length. */
  public PacketCipher(AeadSuite suite, byte[] secret, int pathId) {
    this(suite, secret, pathId, Primitives.fastest());
  }

  PacketCipher(AeadSuite suite, byte[] secret, int pathId, Primitives primitives) {
    this.suite = suite;
    key = suite.deriveKey(secret, "quic key");
    nonce = suite.expandLabel(secret, "quic iv", NONCE_LENGTH);
    nonceView = ByteBuffer.wrap(nonce);
    nonceView.putInt(0, nonceView.getInt(0) ^ pathId);
    ivLow = nonceView.getLong(Integer.BYTES);
    try {
      cipher = suite.isAes() ? primitives.aesGcm() : Cipher.getInstance("ChaCha20-Poly1305");
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("this JVM has no " + suite, e);
    }
  }

  /**
   * Writes ciphertext and tag after the header that lies at {@code offset}, and returns the length
   * of the whole packet. A packet number must never be sealed twice.
   */
  public int seal(
      long packetNumber,
      byte[] packet,
      int offset,
      int headerLength,
      byte[] plain,
      int plainOffset,
      int plainLength) {
    try {
      start(Cipher.ENCRYPT_MODE, packetNumber);
      cipher.updateAAD(packet, offset, headerLength);
      return headerLength
          + cipher.doFinal(plain, plainOffset, plainLength, packet, offset + headerLength);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("cannot seal packet " + packetNumber, e);
    }
  }

  /**
   * Decrypts into {@code plain} and returns the plaintext's length, or -1 if the packet is not
   * authentic or would not fit. The packet is not changed.
   *
   * @param header the header without its protection
   * @param cipherLength the length of ciphertext and tag
   */
  public int open(
      long packetNumber,
      byte[] header,
      int headerLength,
      byte[] packet,
      int cipherOffset,
      int cipherLength,
      byte[] plain,
      int plainOffset) {
    if (cipherLength < TAG_LENGTH || cipherLength - TAG_LENGTH > plain.length - plainOffset) {
      return -1;
    }
    try {
      if (packetNumber == lastNumber && !suite.isAes()) {
        // JDK 17's ChaCha20 refuses the nonce it had last, even to decrypt.
        start(Cipher.DECRYPT_MODE, ~packetNumber);
      }
      start(Cipher.DECRYPT_MODE, packetNumber);
      cipher.updateAAD(header, 0, headerLength);
      return cipher.doFinal(packet, cipherOffset, cipherLength, plain, plainOffset);
    } catch (BadPaddingException e) {
      return -1;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("cannot open packet " + packetNumber, e);
    }
  }

  private void start(int mode, long packetNumber) throws GeneralSecurityException {
    nonceView.putLong(Integer.BYTES, ivLow ^ packetNumber);
    cipher.init(
        mode,
        key,
        suite.isAes()
            ? new GCMParameterSpec(TAG_LENGTH * Byte.SIZE, nonce)
            : new IvParameterSpec(nonce));
    lastNumber = packetNumber;
  }
}
