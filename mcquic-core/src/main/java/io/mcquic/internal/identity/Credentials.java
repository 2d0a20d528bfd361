package io.mcquic.internal.identity;

import io.mcquic.internal.shaded.org.bouncycastle.asn1.x509.SubjectPublicKeyInfo;
import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.KeyException;
import java.security.KeyStore;
import java.security.KeyStoreException;
import java.security.MessageDigest;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.SignatureException;
import java.security.UnrecoverableKeyException;
import java.security.cert.Certificate;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A private key and its certificates.
 *
 * @param chain the key's own certificate first, then its issuers
 * @param fingerprint the SHA-256 of the first certificate, in lower-case hex
 */
public record Credentials(PrivateKey key, List<X509Certificate> chain, String fingerprint) {
  /** Reads an entry of a key store. The exception's message is one line for the user. */
  public static Credentials fromKeyStore(KeyStore store, String alias, char[] password)
      throws GeneralSecurityException {
    if (!store.entryInstanceOf(alias, KeyStore.PrivateKeyEntry.class)) {
      List<String> usable = new ArrayList<>();
      for (String other : Collections.list(store.aliases())) {
        if (store.entryInstanceOf(other, KeyStore.PrivateKeyEntry.class)) {
          usable.add(other);
        }
      }
      throw new KeyStoreException("there is no such private key; the store has " + usable);
    }
    PrivateKey key;
    try {
      key = (PrivateKey) store.getKey(alias, password);
    } catch (UnrecoverableKeyException e) {
      throw new KeyStoreException("the password is wrong", e);
    }
    Certificate[] stored = store.getCertificateChain(alias);
    if (stored == null || stored.length == 0) {
      throw new KeyStoreException("the key has no certificate");
    }
    List<X509Certificate> certificates = new ArrayList<>();
    for (Certificate certificate : stored) {
      if (!(certificate instanceof X509Certificate x509)) {
        throw new KeyStoreException("a certificate is " + certificate.getType() + ", not X.509");
      }
      certificates.add(x509);
    }
    // The certificate tells the kind of key, since a key in hardware has no encoding.
    byte[] publicKey = stored[0].getPublicKey().getEncoded();
    PrivateKeys.supportedAlgorithm(SubjectPublicKeyInfo.getInstance(publicKey).getAlgorithm());
    return assemble(key, certificates);
  }

  /** Finds the key's certificate among some in any order, and lines up its issuers behind it. */
  static Credentials assemble(PrivateKey key, List<X509Certificate> certificates)
      throws GeneralSecurityException {
    List<X509Certificate> rest = new ArrayList<>(new LinkedHashSet<>(certificates));
    Instant now = Instant.now();
    // A renewal goes before the certificate that it replaces, whether that is ours or an issuer's.
    rest.sort(Comparator.comparing(certificate -> !isValid(certificate, now)));
    List<X509Certificate> chain = new ArrayList<>();
    for (var next = certificateOf(key, rest); next != null; next = issuerOf(next, rest)) {
      rest.remove(next);
      chain.add(next);
    }
    X509Certificate own = chain.get(0);
    if (!isValid(own, now)) {
      LoggerFactory.getLogger(Credentials.class)
          .warn(
              "The certificate of {} {}. Only links with its fingerprint will work",
              own.getSubjectX500Principal(),
              now.isAfter(own.getNotAfter().toInstant())
                  ? "expired at " + own.getNotAfter().toInstant()
                  : "is not valid before " + own.getNotBefore().toInstant());
    }
    rest.removeIf(other -> other.getPublicKey().equals(own.getPublicKey()) && !isValid(other, now));
    // A client may know another path through these (RFC 8446, section 4.4.2).
    chain.addAll(rest);
    return of(key, chain);
  }

  private static boolean isValid(X509Certificate certificate, Instant now) {
    return !now.isBefore(certificate.getNotBefore().toInstant())
        && !now.isAfter(certificate.getNotAfter().toInstant());
  }

  static Credentials of(PrivateKey key, List<X509Certificate> chain)
      throws GeneralSecurityException {
    byte[] digest = MessageDigest.getInstance("SHA-256").digest(chain.get(0).getEncoded());
    return new Credentials(key, List.copyOf(chain), HexFormat.of().formatHex(digest));
  }

  private static X509Certificate certificateOf(PrivateKey key, List<X509Certificate> certificates)
      throws GeneralSecurityException {
    String algorithm = key.getAlgorithm().equals("RSA") ? "SHA256withRSA" : "SHA256withECDSA";
    byte[] challenge = {1};
    Signature signer = Signature.getInstance(algorithm);
    signer.initSign(key);
    signer.update(challenge);
    byte[] signature = signer.sign();
    for (X509Certificate certificate : certificates) {
      if (verifies(certificate, algorithm, challenge, signature)) {
        return certificate;
      }
    }
    throw new KeyException(
        "the private key does not match the certificate of "
            + certificates.get(0).getSubjectX500Principal()
            + (certificates.size() > 1 ? " or any other in the chain" : ""));
  }

  private static boolean verifies(
      X509Certificate certificate, String algorithm, byte[] message, byte[] signature)
      throws GeneralSecurityException {
    Signature verifier = Signature.getInstance(algorithm);
    try {
      verifier.initVerify(certificate.getPublicKey());
      verifier.update(message);
      return verifier.verify(signature);
    } catch (InvalidKeyException | SignatureException otherKindOfKey) {
      return false;
    }
  }

  private static @Nullable X509Certificate issuerOf(
      X509Certificate certificate, List<X509Certificate> candidates) {
    for (X509Certificate candidate : candidates) {
      if (candidate.getSubjectX500Principal().equals(certificate.getIssuerX500Principal())) {
        return candidate;
      }
    }
    return null;
  }

  /** Leaves out the key, which some providers print in full. */
  @Override
  public String toString() {
    return chain.get(0).getSubjectX500Principal() + ", fingerprint " + fingerprint;
  }
}
