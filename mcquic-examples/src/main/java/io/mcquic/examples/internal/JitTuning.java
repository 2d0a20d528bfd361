package io.mcquic.examples.internal;

import io.mcquic.auth.Ed25519Authenticator;
import io.mcquic.auth.SourceAuthenticator;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import javax.management.JMException;
import javax.management.ObjectName;

/**
 * Gets a fresh JVM up to speed while the command connects. Nothing waits for it.
 *
 * <p>HotSpot uses the processor's AES and SHA instructions only in code that its second compiler
 * has reached, after thousands of calls; until then a packet costs twenty times more. On a small
 * machine that compiler also takes more time than it saves in a transfer of seconds, so there it is
 * kept to the arithmetic. That changes the whole JVM, which is why the command does it and not the
 * library.
 */
final class JitTuning {
  private static final int SMALL_MACHINE_CORES = 2;

  /** A little over HotSpot's threshold of calls. */
  private static final int CALLS = 7000;

  private static final int SIGNATURES = 30;

  /** The large methods are compiled apart, or each would be compiled again in every caller. */
  private static final String DIRECTIVES =
      """
      [{match: ["com/sun/crypto/provider/*.*", "sun/security/provider/DigestBase.*",
                "sun/security/provider/SHA2.*", "org/bouncycastle/math/ec/rfc7748/X25519Field.*",
                "io/mcquic/fec/internal/Combiner.*", "io/mcquic/fec/internal/Gf256.*"],
        c2: {Exclude: false,
             inline: ["-org/bouncycastle/math/ec/rfc7748/X25519Field.mul",
                      "-org/bouncycastle/math/ec/rfc7748/X25519Field.sqr",
                      "-com/sun/crypto/provider/*.doFinal", "-com/sun/crypto/provider/*.update",
                      "-com/sun/crypto/provider/*.processAAD", "-com/sun/crypto/provider/*.init",
                      "-io/mcquic/fec/internal/Combiner.add*",
                      "-io/mcquic/fec/internal/Combiner.buildPlanes"]}},
       {match: "*.*", c2: {Exclude: true}}]
      """;

  private JitTuning() {}

  static void start() {
    Thread thread = new Thread(JitTuning::tune, "mcquic-jit");
    thread.setDaemon(true);
    thread.start();
  }

  private static void tune() {
    try {
      if (Runtime.getRuntime().availableProcessors() <= SMALL_MACHINE_CORES) {
        restrictSecondCompiler();
      }
    } catch (IOException | JMException | RuntimeException | LinkageError e) {
      // Another JVM, or no temporary folder: the transfer is only slower at first.
    }
    try {
      exerciseCryptography();
    } catch (GeneralSecurityException e) {
      // The library reports a missing cipher when it needs that.
    }
  }

  private static void restrictSecondCompiler() throws IOException, JMException {
    var server = ManagementFactory.getPlatformMBeanServer();
    Path file = Files.createTempFile("mcquic-jit", ".json");
    try {
      Files.writeString(file, DIRECTIVES);
      server.invoke(
          new ObjectName("com.sun.management:type=DiagnosticCommand"),
          "compilerDirectivesAdd",
          new Object[] {new String[] {file.toString()}},
          new String[] {String[].class.getName()});
    } finally {
      Files.delete(file);
    }
  }

  /** Short inputs reach the threshold at a fraction of what packets would cost. */
  private static void exerciseCryptography() throws GeneralSecurityException {
    Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
    MessageDigest sha = MessageDigest.getInstance("SHA-256");
    SecretKeySpec key = new SecretKeySpec(new byte[16], "AES");
    ByteBuffer nonce = ByteBuffer.allocate(12);
    byte[] plain = new byte[200];
    byte[] sealed = new byte[plain.length + 16];
    for (int i = 0; i < CALLS; i++) {
      GCMParameterSpec parameters = new GCMParameterSpec(128, nonce.putInt(0, i).array());
      cipher.init(Cipher.ENCRYPT_MODE, key, parameters);
      cipher.updateAAD(plain, 0, 13);
      int length = cipher.doFinal(plain, 0, 60 + i % 80, sealed, 0);
      cipher.init(Cipher.DECRYPT_MODE, key, parameters);
      cipher.updateAAD(plain, 0, 13);
      cipher.doFinal(sealed, 0, length, plain, 0);
      sha.update(sealed, 0, length + 56);
      sha.digest(sealed, 0, 32);
    }
    SourceAuthenticator signer = Ed25519Authenticator.generate();
    SourceAuthenticator.Verifier verifier = signer.verifier(signer.publicKey());
    for (int i = 0; i < SIGNATURES; i++) {
      verifier.verify(nonce.array(), signer.sign(nonce.array()));
    }
  }
}
