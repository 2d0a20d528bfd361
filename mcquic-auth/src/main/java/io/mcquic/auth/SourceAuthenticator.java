package io.mcquic.auth;

/**
 * A signature scheme with one key pair, by which a sender proves that it wrote a channel's data.
 *
 * <p>The sender announces {@link #algorithm()} and {@link #publicKey()} over each receiver's
 * authenticated connection. A receiver picks its own authenticator of the same algorithm and asks
 * it for a {@link #verifier(byte[])}. The {@link AuthMethod} decides what gets signed.
 *
 * <p>Implement this to add an algorithm or to keep the key in a hardware module. Every method may
 * be called from several threads at once. Arrays stay the property of whoever made them, and are
 * not changed by the other side.
 */
public interface SourceAuthenticator {
  /** Returns the name on the wire, such as {@code ed25519}: 1 to 32 ASCII characters. */
  String algorithm();

  /** Returns the encoded public key, at most 512 bytes. */
  byte[] publicKey();

  /** Returns the length in bytes of every signature, at most 256. */
  int signatureLength();

  /** Returns the signature of a statement, which is under 100 bytes long. */
  byte[] sign(byte[] statement);

  /**
   * Returns a verifier for another holder's key of this algorithm.
   *
   * @throws IllegalArgumentException if the key is malformed
   */
  Verifier verifier(byte[] publicKey);

  /** Checks the signatures of one public key. Safe for use by several threads. */
  @FunctionalInterface
  interface Verifier {
    /** Returns whether the signature is that of the statement. Malformed input gives false. */
    boolean verify(byte[] statement, byte[] signature);
  }
}
