package io.mcquic.internal.crypto;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import javax.crypto.Cipher;
import javax.crypto.spec.ChaCha20ParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/** Computes header protection masks (RFC 9001, section 5.4). For one thread at a time. */
public final class HeaderCipher {
  /** The length of the ciphertext sample, and of the array that takes the mask. */
  public static final int SAMPLE_LENGTH = 16;

  private static final byte[] MASK_OF_ZEROS = new byte[5];

  private final boolean aes;
  private final SecretKeySpec key;
  private final Cipher cipher;
  private final byte[] nonce = new byte[SAMPLE_LENGTH - Integer.BYTES];

  /** Derives the key from a secret of the suite's length. */
  public HeaderCipher(AeadSuite suite, byte[] secret) {
    aes = suite.isAes();
    key = suite.deriveKey(secret, "quic hp");
    try {
      cipher = aes ? singleBlockAes(key) : Cipher.getInstance("ChaCha20");
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("this JVM has no " + suite, e);
    }
  }

  /** Writes the mask for a sample into an array of 16 bytes, of which the first five count. */
  public void mask(byte[] packet, int sampleOffset, byte[] mask) {
    mask(packet, sampleOffset, 1, mask);
  }

  /** Writes the masks of samples that follow each other, each at its sample's offset. */
  public void masks(byte[] samples, int count, byte[] masks) {
    mask(samples, 0, count, masks);
  }

  private void mask(byte[] samples, int offset, int count, byte[] masks) {
    try {
      if (aes) {
        cipher.update(samples, offset, count * SAMPLE_LENGTH, masks, 0);
      } else {
        for (int at = 0; at < count * SAMPLE_LENGTH; at += SAMPLE_LENGTH) {
          chaChaMask(samples, offset + at, masks, at);
        }
      }
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("header protection failed", e);
    }
  }

  @SuppressWarnings("InsecureCryptoUsage") // RFC 9001, section 5.4.3 prescribes ECB.
  private static Cipher singleBlockAes(SecretKeySpec key) throws GeneralSecurityException {
    Cipher cipher = Cipher.getInstance("AES/ECB/NoPadding");
    cipher.init(Cipher.ENCRYPT_MODE, key);
    return cipher;
  }

  private void chaChaMask(byte[] packet, int sampleOffset, byte[] mask, int maskOffset)
      throws GeneralSecurityException {
    int counter = ByteBuffer.wrap(packet).order(ByteOrder.LITTLE_ENDIAN).getInt(sampleOffset);
    int from = sampleOffset + Integer.BYTES;
    if (Arrays.equals(nonce, 0, nonce.length, packet, from, from + nonce.length)) {
      // The JDK refuses the nonce it had last, which a duplicated packet brings.
      nonce[0] ^= 1;
      cipher.init(Cipher.ENCRYPT_MODE, key, new ChaCha20ParameterSpec(nonce, 0));
    }
    System.arraycopy(packet, from, nonce, 0, nonce.length);
    cipher.init(Cipher.ENCRYPT_MODE, key, new ChaCha20ParameterSpec(nonce, counter));
    cipher.doFinal(MASK_OF_ZEROS, 0, MASK_OF_ZEROS.length, mask, maskOffset);
  }
}
