package io.mcquic;

import io.mcquic.internal.identity.Credentials;
import io.mcquic.internal.identity.PemFiles;
import io.mcquic.internal.identity.SelfSigned;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.List;

/**
 * The certificate and private key by which a server proves who it is.
 *
 * <p>The key is RSA, or EC on P-256, P-384 or P-521. An identity is immutable and safe for use by
 * several threads and servers. The methods that read files block.
 */
public final class Identity {
  private final Credentials credentials;

  private Identity(Credentials credentials) {
    this.credentials = credentials;
  }

  /**
   * Returns a new P-256 key with a certificate that names no host and never expires. Clients trust
   * it by its {@link #fingerprint()}, which a link carries. It lives in memory only.
   */
  public static Identity selfSigned() {
    return new Identity(SelfSigned.generate());
  }

  /**
   * Reads an identity from two PEM files, which may be in any common text encoding and have other
   * text around the blocks.
   *
   * @param chain the server's certificate and those of its issuers, in any order
   * @param key the unencrypted private key, as PKCS#8, PKCS#1 or SEC1
   * @throws IOException if a file is unreadable or damaged, or the key is encrypted, unsupported or
   *     not that of a certificate; the message is one line that names the file and the cause
   */
  public static Identity fromPem(Path chain, Path key) throws IOException {
    return new Identity(PemFiles.read(chain, key));
  }

  /**
   * Reads an identity from one PEM file that holds both the certificates and the key.
   *
   * @throws IOException as for {@link #fromPem(Path, Path)}
   */
  public static Identity fromPem(Path both) throws IOException {
    return fromPem(both, both);
  }

  /**
   * Takes an identity from a loaded key store. The password is neither kept nor changed.
   *
   * @throws IllegalArgumentException if the alias names no private key, the password is wrong, or
   *     the key is unsupported or not that of its certificate
   */
  public static Identity fromKeyStore(KeyStore store, String alias, char[] password) {
    try {
      return new Identity(Credentials.fromKeyStore(store, alias, password));
    } catch (GeneralSecurityException e) {
      throw new IllegalArgumentException("key store entry '" + alias + "': " + e.getMessage(), e);
    }
  }

  /** Returns the server's certificate followed by its issuers, as an unmodifiable list. */
  public List<X509Certificate> chain() {
    return credentials.chain();
  }

  /** Returns the SHA-256 of the server's DER-encoded certificate, as 64 lower-case hex digits. */
  public String fingerprint() {
    return credentials.fingerprint();
  }

  PrivateKey privateKey() {
    return credentials.key();
  }

  /** Names the certificate's subject and fingerprint, and nothing secret. */
  @Override
  public String toString() {
    return "Identity[" + credentials + "]";
  }
}
