package io.mcquic;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.io.StringWriter;
import java.math.BigInteger;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.KeyStore;
import java.security.MessageDigest;
import java.security.Security;
import java.security.cert.Certificate;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECPrivateKey;
import java.security.spec.ECGenParameterSpec;
import java.time.Instant;
import java.util.Base64;
import java.util.Date;
import java.util.HexFormat;
import java.util.List;
import javax.security.auth.x500.X500Principal;
import org.bouncycastle.asn1.ASN1Encodable;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.sec.SECNamedCurves;
import org.bouncycastle.asn1.sec.SECObjectIdentifiers;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class IdentityTest {
  private static final char[] PASSWORD = "password".toCharArray();

  private static KeyPair authority;
  private static KeyPair server;
  private static X509Certificate leaf;
  private static String leafPem;
  private static String keyPem;

  @TempDir Path folder;

  @BeforeAll
  static void makeKeys() throws Exception {
    authority = keyPair("secp256r1");
    server = keyPair("secp256r1");
    leaf = certify(server, "server", "issuer");
    leafPem = pem("CERTIFICATE", leaf.getEncoded());
    keyPem = pem("PRIVATE KEY", server.getPrivate().getEncoded());
  }

  @Test
  void aSelfSignedIdentityIsValidFreshAndAddsNoProvider() throws Exception {
    var providers = Security.getProviders();
    Identity identity = Identity.selfSigned();
    X509Certificate certificate = identity.chain().get(0);
    byte[] digest = MessageDigest.getInstance("SHA-256").digest(certificate.getEncoded());

    certificate.verify(certificate.getPublicKey());
    certificate.checkValidity();
    assertThat(identity.fingerprint())
        .isEqualTo(HexFormat.of().formatHex(digest))
        .isNotEqualTo(Identity.selfSigned().fingerprint());
    assertThat(identity)
        .hasToString("Identity[CN=mcquic, fingerprint " + identity.fingerprint() + "]");
    assertThat(Security.getProviders()).isEqualTo(providers);
    String saved = openSsl(certificate) + pem("PRIVATE KEY", identity.privateKey().getEncoded());
    assertThat(read(saved).fingerprint()).isEqualTo(identity.fingerprint());
  }

  @ParameterizedTest
  @ValueSource(strings = {"RSA", "secp256r1", "secp384r1", "secp521r1"})
  void readsPkcs8(String kind) throws Exception {
    KeyPair pair = keyPair(kind);
    X509Certificate certificate = certify(pair, "server", "issuer");

    Identity identity =
        Identity.fromPem(
            write("chain.pem", openSsl(certificate)),
            write("key.pem", pem("PRIVATE KEY", pair.getPrivate().getEncoded())));

    assertThat(identity.chain()).containsExactly(certificate);
    assertThat(identity.privateKey()).isEqualTo(pair.getPrivate());
  }

  @Test
  void prefersARenewalAndWarnsWhenThereIsNone() throws Exception {
    X509Certificate expired = certify(server, "server", "issuer", Instant.EPOCH);
    PrintStream err = System.err;
    ByteArrayOutputStream log = new ByteArrayOutputStream();
    System.setErr(new PrintStream(log, true, StandardCharsets.UTF_8));
    try {
      assertThat(read(openSsl(expired) + leafPem + keyPem).chain()).containsExactly(leaf);
      assertThat(log.toString(StandardCharsets.UTF_8)).doesNotContain("expired");
      assertThat(read(openSsl(expired) + keyPem).chain()).containsExactly(expired);
      assertThat(log.toString(StandardCharsets.UTF_8)).contains("CN=server expired at 1970-01-01");
    } finally {
      System.setErr(err);
    }
  }

  @Test
  void readsPkcs1() throws Exception {
    KeyPair pair = keyPair("RSA");
    var pkcs1 = PrivateKeyInfo.getInstance(pair.getPrivate().getEncoded()).parsePrivateKey();

    Identity identity = read(pem("RSA PRIVATE KEY", pkcs1) + openSsl(certify(pair, "a", "b")));

    assertThat(identity.privateKey()).isEqualTo(pair.getPrivate());
  }

  @Test
  void readsSec1WithItsCurveInsideOrBeside() throws Exception {
    String curve = pem("EC PARAMETERS", SECObjectIdentifiers.secp256r1);
    String named = sec1(SECObjectIdentifiers.secp256r1);

    for (String key : List.of(named, curve + named, curve + sec1(null))) {
      assertThat(((ECPrivateKey) read(key + leafPem).privateKey()).getS())
          .isEqualTo(((ECPrivateKey) server.getPrivate()).getS());
    }
  }

  @Test
  void putsAChainInOrderAndDropsDuplicates() throws Exception {
    X509Certificate issuer = certify(authority, "issuer", "root");
    X509Certificate root = certify(keyPair("secp384r1"), "root", "root");

    Identity identity = read(openSsl(root) + leafPem + keyPem + openSsl(issuer) + leafPem);

    assertThat(identity.chain()).containsExactly(leaf, issuer, root);
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "windows-1252"})
  void readsWhatEditorsAndToolsLeave(String encoding) throws Exception {
    String text = "Bag Attributes\n  friendlyName: Zo\u00eb\n" + leafPem + "\nnote\n" + keyPem;
    for (String mark : List.of("", "\ufeff")) {
      for (String lineEnd : List.of("\n", "\r\n", "\r", " \t\n  ", " ", "\\n")) {
        byte[] bytes = (mark + text.replace("\n", lineEnd)).getBytes(Charset.forName(encoding));
        Path file = Files.write(folder.resolve("both.pem"), bytes);

        assertThat(Identity.fromPem(file).chain()).containsExactly(leaf);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"Ed25519", "Ed448", "DSA", "X25519"})
  void namesAnUnsupportedKey(String kind) throws Exception {
    assertRefused(
        leafPem + pem("PRIVATE KEY", keyPair(kind).getPrivate().getEncoded()),
        kind + " keys are not supported; use RSA or EC");
  }

  @Test
  void namesWhatIsWrongWithAKey() throws Exception {
    String legacyHeader = "Proc-Type: 4,ENCRYPTED\nDEK-Info: AES-128-CBC,00\n\n";
    String other = pem("PRIVATE KEY", authority.getPrivate().getEncoded());

    assertRefused(leafPem + sec1(SECObjectIdentifiers.secp256k1), "EC secp256k1 keys are not");
    assertRefused(leafPem + sec1(SECNamedCurves.getByName("secp256r1")), "-param_enc named_curve");
    assertRefused(leafPem + pem("ENCRYPTED PRIVATE KEY", new byte[9]), "encrypted; decrypt it");
    assertRefused(
        leafPem + sec1(null).replaceFirst("\n", "\n" + legacyHeader), "encrypted; decrypt it");
    assertRefused(leafPem + pem("OPENSSH PRIVATE KEY", new byte[9]), "OpenSSH format");
    assertRefused(leafPem + pem("DSA PRIVATE KEY", new byte[9]), "DSA keys are not supported");
    assertRefused(leafPem + other, "does not match the certificate of CN=server");
    assertRefused(openSsl(certify(keyPair("RSA"), "a", "b")) + keyPem, "does not match");
    assertRefused(leafPem + keyPem + other, "several private keys");
  }

  @Test
  void namesWhatIsWrongWithAFile() {
    assertRefused("", "the file is empty");
    assertRefused("0\u0082binary", "not PEM");
    assertRefused("x".repeat(2 << 20), "too large");
    assertRefused(leafPem, "no private key, only CERTIFICATE");
    assertRefused(keyPem, "no certificate, only PRIVATE KEY");
    assertRefused(leafPem.substring(0, 99) + "\n" + keyPem, "CERTIFICATE block is cut off");
    assertRefused(leafPem + keyPem.substring(0, 50), "PRIVATE KEY block is cut off");
    assertRefused(leafPem + keyPem.replaceFirst("\n", "\n*"), "not Base64");
    for (byte[] junk : List.of(new byte[0], new byte[9], new byte[] {0x30, 0})) {
      assertRefused(pem("CERTIFICATE", junk) + keyPem, "CERTIFICATE block is damaged");
      for (String label : List.of("PRIVATE KEY", "RSA PRIVATE KEY", "EC PRIVATE KEY")) {
        assertRefused(leafPem + pem(label, junk), label + " block is damaged");
      }
    }
    Path absent = folder.resolve("absent.pem");
    assertThatIOException()
        .isThrownBy(() -> Identity.fromPem(write("chain.pem", leafPem), absent))
        .withMessage(absent + ": no such file");
  }

  @Test
  void readsAKeyStoreAndNamesWhatIsWrong() throws Exception {
    KeyPair edwards = keyPair("Ed25519");
    KeyStore store = KeyStore.getInstance("PKCS12");
    store.load(null, null);
    store.setKeyEntry("good", server.getPrivate(), PASSWORD, new Certificate[] {leaf});
    store.setKeyEntry("mixed", authority.getPrivate(), PASSWORD, new Certificate[] {leaf});
    store.setKeyEntry(
        "ed", edwards.getPrivate(), PASSWORD, new Certificate[] {certify(edwards, "a", "b")});

    Identity identity = Identity.fromKeyStore(store, "good", PASSWORD);

    assertThat(identity.chain()).containsExactly(leaf);
    assertThat(identity.privateKey()).isEqualTo(server.getPrivate());
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Identity.fromKeyStore(store, "good", new char[] {'x'}))
        .withMessage("key store entry 'good': the password is wrong");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Identity.fromKeyStore(store, "god", PASSWORD))
        .withMessageContainingAll("no such private key", "good");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Identity.fromKeyStore(store, "mixed", PASSWORD))
        .withMessageContaining("does not match");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Identity.fromKeyStore(store, "ed", PASSWORD))
        .withMessageContaining("Ed25519 keys are not supported");
  }

  private void assertRefused(String text, String reason) {
    assertThatIOException()
        .isThrownBy(() -> read(text))
        .withMessageStartingWith(folder.resolve("both.pem") + ": ")
        .withMessageContaining(reason)
        .withMessageNotContaining("\n");
  }

  private Identity read(String text) throws IOException {
    return Identity.fromPem(write("both.pem", text));
  }

  private Path write(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text);
  }

  private static String sec1(ASN1Encodable curve) throws IOException {
    BigInteger secret = ((ECPrivateKey) server.getPrivate()).getS();
    return pem("EC PRIVATE KEY", new org.bouncycastle.asn1.sec.ECPrivateKey(256, secret, curve));
  }

  private static String pem(String label, ASN1Encodable content) throws IOException {
    return pem(label, content.toASN1Primitive().getEncoded());
  }

  private static String pem(String label, byte[] content) {
    String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(content);
    return "-----BEGIN " + label + "-----\n" + body + "\n-----END " + label + "-----\n";
  }

  private static String openSsl(X509Certificate certificate) throws IOException {
    var text = new StringWriter();
    try (var writer = new JcaPEMWriter(text)) {
      writer.writeObject(certificate);
    }
    return text.toString();
  }

  private static KeyPair keyPair(String kind) throws GeneralSecurityException {
    KeyPairGenerator generator = KeyPairGenerator.getInstance(kind.startsWith("sec") ? "EC" : kind);
    if (kind.startsWith("sec")) {
      generator.initialize(new ECGenParameterSpec(kind));
    } else if (kind.equals("RSA")) {
      generator.initialize(2048);
    }
    return generator.generateKeyPair();
  }

  private static X509Certificate certify(KeyPair pair, String subject, String issuer)
      throws GeneralSecurityException, OperatorCreationException {
    return certify(pair, subject, issuer, Instant.parse("2999-01-01T00:00:00Z"));
  }

  private static X509Certificate certify(KeyPair pair, String subject, String issuer, Instant end)
      throws GeneralSecurityException, OperatorCreationException {
    var builder =
        new JcaX509v3CertificateBuilder(
            new X500Principal("CN=" + issuer),
            BigInteger.ONE,
            Date.from(Instant.EPOCH),
            Date.from(end),
            new X500Principal("CN=" + subject),
            pair.getPublic());
    var signer = new JcaContentSignerBuilder("SHA256withECDSA").build(authority.getPrivate());
    return new JcaX509CertificateConverter().getCertificate(builder.build(signer));
  }
}
