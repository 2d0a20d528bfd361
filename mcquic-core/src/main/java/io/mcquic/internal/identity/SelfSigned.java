package io.mcquic.internal.identity;

import io.mcquic.internal.shaded.org.bouncycastle.asn1.ASN1Encodable;
import io.mcquic.internal.shaded.org.bouncycastle.asn1.ASN1Integer;
import io.mcquic.internal.shaded.org.bouncycastle.asn1.ASN1ObjectIdentifier;
import io.mcquic.internal.shaded.org.bouncycastle.asn1.ASN1Primitive;
import io.mcquic.internal.shaded.org.bouncycastle.asn1.BERTags;
import io.mcquic.internal.shaded.org.bouncycastle.asn1.DERBitString;
import io.mcquic.internal.shaded.org.bouncycastle.asn1.DERSequence;
import io.mcquic.internal.shaded.org.bouncycastle.asn1.DERTaggedObject;
import io.mcquic.internal.shaded.org.bouncycastle.util.Arrays;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.SecureRandom;
import java.security.Signature;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.ECGenParameterSpec;
import java.util.List;
import javax.security.auth.x500.X500Principal;

/**
 * Makes a P-256 key and a certificate for it (RFC 5280, section 4.1). It uses the plain ASN.1
 * types, because the certificate builders load hundreds of classes and the JDK's locale data.
 */
public final class SelfSigned {
  private static final String ECDSA_WITH_SHA256 = "1.2.840.10045.4.3.2";
  private static final int VERSION_3 = 2;
  private static final int SERIAL_BITS = 120;

  // Clients trust the fingerprint, so a wrong clock must not matter (RFC 5280, section 4.1.2.5).
  private static final String NOT_BEFORE = "700101000000Z";
  private static final String NO_EXPIRY = "99991231235959Z";

  private SelfSigned() {}

  /** Returns new credentials. */
  public static Credentials generate() {
    try {
      KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
      generator.initialize(new ECGenParameterSpec("secp256r1"));
      KeyPair pair = generator.generateKeyPair();
      return Credentials.of(pair.getPrivate(), List.of(certify(pair)));
    } catch (GeneralSecurityException | IOException e) {
      throw new IllegalStateException("this JVM cannot make a P-256 certificate", e);
    }
  }

  private static X509Certificate certify(KeyPair pair)
      throws GeneralSecurityException, IOException {
    DERSequence algorithm = sequence(new ASN1ObjectIdentifier(ECDSA_WITH_SHA256));
    ASN1Primitive name = ASN1Primitive.fromByteArray(new X500Principal("CN=mcquic").getEncoded());
    DERSequence content =
        sequence(
            new DERTaggedObject(0, new ASN1Integer(VERSION_3)),
            new ASN1Integer(new BigInteger(SERIAL_BITS, new SecureRandom()).setBit(SERIAL_BITS)),
            algorithm,
            name,
            sequence(time(BERTags.UTC_TIME, NOT_BEFORE), time(BERTags.GENERALIZED_TIME, NO_EXPIRY)),
            name,
            ASN1Primitive.fromByteArray(pair.getPublic().getEncoded()));
    Signature signer = Signature.getInstance("SHA256withECDSA");
    signer.initSign(pair.getPrivate());
    signer.update(content.getEncoded());
    byte[] encoded = sequence(content, algorithm, new DERBitString(signer.sign())).getEncoded();
    return (X509Certificate)
        CertificateFactory.getInstance("X.509")
            .generateCertificate(new ByteArrayInputStream(encoded));
  }

  private static DERSequence sequence(ASN1Encodable... elements) {
    return new DERSequence(elements);
  }

  private static ASN1Primitive time(int tag, String text) throws IOException {
    byte[] header = {(byte) tag, (byte) text.length()};
    return ASN1Primitive.fromByteArray(
        Arrays.concatenate(header, text.getBytes(StandardCharsets.US_ASCII)));
  }
}
