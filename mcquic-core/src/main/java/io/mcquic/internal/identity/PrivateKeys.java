package io.mcquic.internal.identity;

import io.mcquic.internal.shaded.org.bouncycastle.asn1.ASN1Encodable;
import io.mcquic.internal.shaded.org.bouncycastle.asn1.ASN1Encoding;
import io.mcquic.internal.shaded.org.bouncycastle.asn1.ASN1ObjectIdentifier;
import io.mcquic.internal.shaded.org.bouncycastle.asn1.ASN1Primitive;
import io.mcquic.internal.shaded.org.bouncycastle.asn1.DERNull;
import io.mcquic.internal.shaded.org.bouncycastle.asn1.pkcs.PKCSObjectIdentifiers;
import io.mcquic.internal.shaded.org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import io.mcquic.internal.shaded.org.bouncycastle.asn1.pkcs.RSAPrivateKey;
import io.mcquic.internal.shaded.org.bouncycastle.asn1.sec.ECPrivateKey;
import io.mcquic.internal.shaded.org.bouncycastle.asn1.sec.SECObjectIdentifiers;
import io.mcquic.internal.shaded.org.bouncycastle.asn1.x509.AlgorithmIdentifier;
import io.mcquic.internal.shaded.org.bouncycastle.asn1.x9.X9ObjectIdentifiers;
import java.io.IOException;
import java.security.AlgorithmParameters;
import java.security.GeneralSecurityException;
import java.security.KeyException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.spec.InvalidKeySpecException;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Decodes the private keys that the TLS stack can sign with, and names those it cannot. */
final class PrivateKeys {
  private static final Set<ASN1ObjectIdentifier> CURVES =
      Set.of(
          SECObjectIdentifiers.secp256r1,
          SECObjectIdentifiers.secp384r1,
          SECObjectIdentifiers.secp521r1);

  private static final Map<String, String> OTHER_ALGORITHMS =
      Map.of(
          "1.2.840.10040.4.1", "DSA",
          "1.2.840.113549.1.1.10", "RSA-PSS",
          "1.2.840.113549.1.3.1", "Diffie-Hellman",
          "1.3.101.110", "X25519",
          "1.3.101.111", "X448",
          "1.3.101.112", "Ed25519",
          "1.3.101.113", "Ed448",
          "2.16.840.1.101.3.4.3.17", "ML-DSA-44",
          "2.16.840.1.101.3.4.3.18", "ML-DSA-65",
          "2.16.840.1.101.3.4.3.19", "ML-DSA-87");

  private PrivateKeys() {}

  /** Decodes PKCS#8, PKCS#1 or SEC1. The last may have its curve in a block of its own. */
  static PrivateKey decode(PemBlock block, @Nullable PemBlock curve)
      throws GeneralSecurityException {
    if (block.isEncrypted()) {
      throw new KeyException(
          "the private key is encrypted; decrypt it with 'openssl pkey -in KEY -out PLAIN.pem',"
              + " or load it from a KeyStore");
    }
    try {
      PrivateKeyInfo info = toPkcs8(block, curve);
      return KeyFactory.getInstance(supportedAlgorithm(info.getPrivateKeyAlgorithm()))
          .generatePrivate(new PKCS8EncodedKeySpec(info.getEncoded(ASN1Encoding.DER)));
    } catch (IOException | InvalidKeySpecException | RuntimeException e) {
      // Bouncy Castle reports malformed structures with several unchecked exceptions.
      throw new KeyException(block.damaged(), e);
    }
  }

  /** Returns the JDK's name for a kind of key, if it is supported. */
  static String supportedAlgorithm(AlgorithmIdentifier id) throws KeyException {
    if (id.getAlgorithm().equals(PKCSObjectIdentifiers.rsaEncryption)) {
      return "RSA";
    }
    if (!id.getAlgorithm().equals(X9ObjectIdentifiers.id_ecPublicKey)) {
      String oid = id.getAlgorithm().getId();
      throw unsupported(OTHER_ALGORITHMS.getOrDefault(oid, oid));
    }
    if (!(id.getParameters() instanceof ASN1ObjectIdentifier curve)) {
      throw new KeyException(
          "the EC key does not name its curve; convert it with"
              + " 'openssl ec -in KEY -param_enc named_curve -out NAMED.pem'");
    }
    if (!CURVES.contains(curve)) {
      throw unsupported("EC " + nameOf(curve));
    }
    return "EC";
  }

  private static String nameOf(ASN1ObjectIdentifier curve) {
    try {
      AlgorithmParameters parameters = AlgorithmParameters.getInstance("EC");
      parameters.init(curve.getEncoded());
      return parameters.toString().replaceFirst(" .*", "");
    } catch (IOException | GeneralSecurityException unknownToTheJdk) {
      return curve.getId();
    }
  }

  private static PrivateKeyInfo toPkcs8(PemBlock block, @Nullable PemBlock curve)
      throws IOException, GeneralSecurityException {
    return switch (block.label()) {
      case "PRIVATE KEY" -> PrivateKeyInfo.getInstance(block.bytes());
      case "RSA PRIVATE KEY" ->
          new PrivateKeyInfo(
              new AlgorithmIdentifier(PKCSObjectIdentifiers.rsaEncryption, DERNull.INSTANCE),
              RSAPrivateKey.getInstance(block.bytes()));
      case "EC PRIVATE KEY" -> {
        ECPrivateKey key = ECPrivateKey.getInstance(block.bytes());
        ASN1Encodable parameters = key.getParametersObject();
        if (parameters == null && curve != null) {
          parameters = ASN1Primitive.fromByteArray(curve.bytes());
        }
        yield new PrivateKeyInfo(
            new AlgorithmIdentifier(X9ObjectIdentifiers.id_ecPublicKey, parameters), key);
      }
      case "OPENSSH PRIVATE KEY" ->
          throw new KeyException(
              "the key is in OpenSSH format; convert a copy with 'ssh-keygen -p -m PKCS8 -f COPY'");
      default -> throw unsupported(block.label().replace(" PRIVATE KEY", ""));
    };
  }

  private static KeyException unsupported(String kind) {
    return new KeyException(
        kind
            + " keys are not supported; use RSA or EC (P-256, P-384, P-521), such as from"
            + " 'openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256'");
  }
}
