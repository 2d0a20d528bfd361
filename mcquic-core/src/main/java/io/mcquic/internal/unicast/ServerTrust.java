package io.mcquic.internal.unicast;

import io.mcquic.internal.unicast.handshake.HostNames;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.MessageDigest;
import java.security.cert.CertificateException;
import java.security.cert.CertificateExpiredException;
import java.security.cert.CertificateNotYetValidException;
import java.security.cert.X509Certificate;
import java.util.Arrays;
import java.util.Objects;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;

/** Decides whether a certificate chain belongs to the server that a client asked for. */
public final class ServerTrust {
  private interface Check {
    void verify(X509Certificate[] chain, String host) throws GeneralSecurityException;
  }

  private final Check check;

  private ServerTrust(Check check) {
    this.check = check;
  }

  /** Trusts one certificate, whatever its names, dates and issuer. */
  public static ServerTrust fingerprint(byte[] sha256OfLeafCertificateDer) {
    if (sha256OfLeafCertificateDer.length != 32) {
      throw new IllegalArgumentException(
          "a SHA-256 fingerprint has 32 bytes, not " + sha256OfLeafCertificateDer.length);
    }
    byte[] expected = sha256OfLeafCertificateDer.clone();
    return new ServerTrust(
        (chain, host) -> {
          byte[] actual = MessageDigest.getInstance("SHA-256").digest(chain[0].getEncoded());
          if (!MessageDigest.isEqual(expected, actual)) {
            throw new CertificateException(
                "its certificate does not have the expected fingerprint");
          }
        });
  }

  /**
   * Trusts chains that lead to an entry of the store and name the host. Reads the store at once.
   *
   * @param store null for the JDK's default
   */
  public static ServerTrust trustStore(@Nullable KeyStore store) {
    X509TrustManager manager = trustManager(store);
    return new ServerTrust(
        (chain, host) -> {
          if (manager.getAcceptedIssuers().length == 0) {
            throw new CertificateException("the trust store is empty");
          }
          // TLS 1.3 has no key exchange type; the JDK passes this name too.
          manager.checkServerTrusted(chain, "UNKNOWN");
          HostNames.check(chain[0], host);
        });
  }

  private static X509TrustManager trustManager(@Nullable KeyStore store) {
    try {
      var factory = TrustManagerFactory.getInstance("PKIX");
      factory.init(store);
      return Arrays.stream(factory.getTrustManagers())
          .filter(X509TrustManager.class::isInstance)
          .map(X509TrustManager.class::cast)
          .findFirst()
          .orElseThrow();
    } catch (GeneralSecurityException e) {
      throw new IllegalArgumentException("cannot use the trust store: " + e.getMessage(), e);
    }
  }

  public void verify(X509Certificate[] chain, String host) throws GeneralSecurityException {
    check.verify(chain, host);
  }

  /** Puts a failure of {@link #verify} into words. The JDK wraps the telling cause in others. */
  public static String explain(GeneralSecurityException failure) {
    Throwable root = failure;
    while (root.getCause() != null) {
      root = root.getCause();
    }
    String text = Objects.requireNonNullElse(root.getMessage(), root.toString());
    if (root instanceof CertificateExpiredException) {
      return "a certificate has expired (" + text + ")";
    }
    if (root instanceof CertificateNotYetValidException) {
      return "a certificate is not valid yet (" + text + ")";
    }
    return text;
  }
}
