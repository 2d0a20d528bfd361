package io.mcquic.internal.unicast;

import io.mcquic.internal.unicast.handshake.HostNames;
import java.io.IOException;
import java.math.BigInteger;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.KeyStore;
import java.security.MessageDigest;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.security.spec.ECGenParameterSpec;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Date;
import java.util.List;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** A key with a certificate from a test authority. */
record TestCertificate(PrivateKey key, X509Certificate certificate) {
  private static final String AUTHORITY_NAME = "CN=Test Authority";
  static final TestCertificate AUTHORITY =
      issue(null, keys("secp256r1"), Duration.ZERO, AUTHORITY_NAME);
  static final TestCertificate LOCALHOST =
      issued("secp256r1", "CN=localhost", "localhost", "127.0.0.1");

  /** The key type is a curve's name, RSA or Ed25519. */
  static TestCertificate issued(String keyType, String subject, String... names) {
    return issue(AUTHORITY, keys(keyType), Duration.ZERO, subject, names);
  }

  /** For localhost, and valid for a day that starts so long from now. */
  static TestCertificate issuedIn(Duration offset) {
    return issue(AUTHORITY, keys("secp256r1"), offset, "CN=localhost", "localhost");
  }

  private static KeyPair keys(String type) {
    try {
      KeyPairGenerator generator =
          KeyPairGenerator.getInstance(type.startsWith("secp") ? "EC" : type);
      if (type.startsWith("secp")) {
        generator.initialize(new ECGenParameterSpec(type));
      }
      return generator.generateKeyPair();
    } catch (GeneralSecurityException e) {
      throw new AssertionError(e);
    }
  }

  private static TestCertificate issue(
      TestCertificate issuer, KeyPair keys, Duration offset, String subject, String... names) {
    try {
      Instant time = Instant.now().plus(offset);
      var builder =
          new JcaX509v3CertificateBuilder(
              new X500Name(AUTHORITY_NAME),
              BigInteger.valueOf(System.nanoTime()).abs(),
              Date.from(time.minusSeconds(3600)),
              Date.from(time.plusSeconds(86_400)),
              new X500Name(subject),
              keys.getPublic());
      builder.addExtension(Extension.basicConstraints, true, new BasicConstraints(issuer == null));
      builder.addExtension(
          Extension.keyUsage,
          true,
          new KeyUsage(
              issuer == null
                  ? KeyUsage.keyCertSign
                  : KeyUsage.digitalSignature | KeyUsage.keyEncipherment));
      if (names.length > 0) {
        builder.addExtension(
            Extension.subjectAlternativeName,
            false,
            new GeneralNames(
                Arrays.stream(names)
                    .map(
                        name ->
                            new GeneralName(
                                HostNames.isAddress(name)
                                    ? GeneralName.iPAddress
                                    : GeneralName.dNSName,
                                name))
                    .toArray(GeneralName[]::new)));
      }
      var signer =
          new JcaContentSignerBuilder("SHA256withECDSA")
              .build(issuer == null ? keys.getPrivate() : issuer.key);
      return new TestCertificate(
          keys.getPrivate(),
          new JcaX509CertificateConverter().getCertificate(builder.build(signer)));
    } catch (GeneralSecurityException | IOException | OperatorCreationException e) {
      throw new AssertionError(e);
    }
  }

  ServerTrust pinned() {
    try {
      return ServerTrust.fingerprint(
          MessageDigest.getInstance("SHA-256").digest(certificate.getEncoded()));
    } catch (GeneralSecurityException e) {
      throw new AssertionError(e);
    }
  }

  KeyStore asTrustStore() throws GeneralSecurityException, IOException {
    KeyStore store = KeyStore.getInstance("PKCS12");
    store.load(null, null);
    store.setCertificateEntry("trusted", certificate);
    return store;
  }

  ServerSettings serverSettings() {
    return serverSettings(10_000, 10_000);
  }

  ServerSettings serverSettings(int maxConnections, int maxHandshakes) {
    return new ServerSettings(
        key, List.of(certificate), maxConnections, maxHandshakes, Duration.ofSeconds(60), null);
  }

  ClientSettings clientSettings() {
    return clientSettings("localhost", pinned());
  }

  static ClientSettings clientSettings(String host, ServerTrust trust) {
    return new ClientSettings(host, trust, Duration.ofSeconds(30), Duration.ofSeconds(60), null);
  }
}
