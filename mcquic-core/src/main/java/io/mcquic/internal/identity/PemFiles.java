package io.mcquic.internal.identity;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Reads credentials from PEM files. Each failure is one line that names the file and the cause. */
public final class PemFiles {
  private static final int MAX_FILE_BYTES = 1 << 20;
  private static final Set<String> CERTIFICATE_LABELS =
      Set.of("CERTIFICATE", "X509 CERTIFICATE", "TRUSTED CERTIFICATE");

  private PemFiles() {}

  /** Reads a chain and its key, which may be in the same file. */
  public static Credentials read(Path chainFile, Path keyFile) throws IOException {
    boolean same = chainFile.equals(keyFile);
    String culprit = chainFile.toString();
    try {
      List<PemBlock> blocks = blocksOf(chainFile);
      List<X509Certificate> certificates = certificates(blocks);
      culprit = keyFile.toString();
      // A pipe can be read only once.
      PrivateKey key = key(same ? blocks : blocksOf(keyFile));
      culprit = same ? culprit : chainFile + " and " + keyFile;
      return Credentials.assemble(key, certificates);
    } catch (NoSuchFileException e) {
      throw new IOException(culprit + ": no such file", e);
    } catch (AccessDeniedException e) {
      throw new IOException(culprit + ": permission denied", e);
    } catch (IOException | GeneralSecurityException e) {
      throw new IOException(culprit + ": " + e.getMessage(), e);
    }
  }

  private static List<PemBlock> blocksOf(Path file) throws IOException, GeneralSecurityException {
    byte[] content;
    try (InputStream in = Files.newInputStream(file)) {
      content = in.readNBytes(MAX_FILE_BYTES + 1);
    }
    if (content.length == 0 || content.length > MAX_FILE_BYTES) {
      throw new IOException(content.length == 0 ? "the file is empty" : "too large for a PEM file");
    }
    List<PemBlock> blocks = PemBlock.parse(content);
    if (blocks.isEmpty()) {
      throw new IOException(
          "not PEM, as it has no -----BEGIN line; convert DER with 'openssl x509 -inform DER' or"
              + " 'openssl pkey -inform DER', and PKCS#12 with 'openssl pkcs12 -nodes'");
    }
    return blocks;
  }

  private static List<X509Certificate> certificates(List<PemBlock> blocks)
      throws GeneralSecurityException {
    CertificateFactory factory = CertificateFactory.getInstance("X.509");
    List<X509Certificate> certificates = new ArrayList<>();
    for (PemBlock block : blocks) {
      if (CERTIFICATE_LABELS.contains(block.label())) {
        try {
          certificates.add(
              (X509Certificate)
                  factory.generateCertificate(new ByteArrayInputStream(block.bytes())));
        } catch (CertificateException e) {
          throw new CertificateException(block.damaged(), e);
        }
      }
    }
    if (certificates.isEmpty()) {
      throw missing("certificate", blocks);
    }
    return certificates;
  }

  private static PrivateKey key(List<PemBlock> blocks) throws GeneralSecurityException {
    PemBlock key = null;
    PemBlock curve = null;
    for (PemBlock block : blocks) {
      if (block.label().equals("EC PARAMETERS")) {
        curve = block;
      } else if (block.label().endsWith("PRIVATE KEY")) {
        if (key != null) {
          throw new GeneralSecurityException("it holds several private keys; keep one");
        }
        key = block;
      }
    }
    if (key == null) {
      throw missing("private key", blocks);
    }
    return PrivateKeys.decode(key, curve);
  }

  private static GeneralSecurityException missing(String what, List<PemBlock> blocks) {
    List<String> labels = blocks.stream().map(PemBlock::label).distinct().toList();
    return new GeneralSecurityException(
        "it holds no " + what + ", only " + String.join(" and ", labels));
  }
}
