package io.mcquic.internal.unicast.handshake;

import io.mcquic.internal.kwik.agent15.engine.TlsServerEngineFactory;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECPublicKey;
import java.util.List;

/** Checks a server's key and certificate, and hands them to agent15. */
public final class ServerKey {
  /** A client takes a Certificate message of 16 KiB, in which each entry has five bytes more. */
  public static final int MAX_CHAIN_BYTES = 16_000;

  private ServerKey() {}

  /** Throws IllegalArgumentException for what no handshake could succeed with. */
  public static TlsServerEngineFactory engines(PrivateKey key, List<X509Certificate> chain) {
    if (chain.isEmpty()) {
      throw new IllegalArgumentException("the server has no certificate");
    }
    PublicKey certified = chain.get(0).getPublicKey();
    try {
      checkLength(chain);
      String curve = certified instanceof ECPublicKey ec ? curve(ec) : null;
      if (curve == null && !certified.getAlgorithm().equals("RSA")) {
        throw new IllegalArgumentException(
            "the server's key must be RSA or EC, not " + certified.getAlgorithm());
      }
      if (!belongTogether(key, certified, curve == null ? "SHA256withRSA" : "SHA256withECDSA")) {
        throw new IllegalArgumentException("the server's key does not belong to its certificate");
      }
      return new TlsServerEngineFactory(chain, key, curve);
    } catch (GeneralSecurityException e) {
      throw new IllegalArgumentException(
          "cannot use the server's key with its certificate: " + e.getMessage(), e);
    }
  }

  private static void checkLength(List<X509Certificate> chain) throws GeneralSecurityException {
    int bytes = 0;
    for (X509Certificate certificate : chain) {
      bytes += certificate.getEncoded().length;
    }
    if (bytes > MAX_CHAIN_BYTES) {
      throw new IllegalArgumentException(
          "the certificate chain has "
              + bytes
              + " bytes, and clients take "
              + MAX_CHAIN_BYTES
              + ": give only the server's certificate and its issuers");
    }
  }

  private static String curve(ECPublicKey key) {
    return "secp" + key.getParams().getCurve().getField().getFieldSize() + "r1";
  }

  private static boolean belongTogether(PrivateKey key, PublicKey certified, String algorithm)
      throws GeneralSecurityException {
    Signature signature = Signature.getInstance(algorithm);
    signature.initSign(key);
    byte[] signed = signature.sign();
    signature.initVerify(certified);
    return signature.verify(signed);
  }
}
