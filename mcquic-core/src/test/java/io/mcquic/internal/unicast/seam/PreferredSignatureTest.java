package io.mcquic.internal.unicast.seam;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.auth.internal.Primitives;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import org.junit.jupiter.api.Test;

class PreferredSignatureTest {
  private static final String ECDSA = "SHA256withECDSA";
  private static final byte[] TEXT = {1, 2, 3};

  private static void assertAgreesWithTheJdk(Signature engine) throws Exception {
    KeyPair keys = KeyPairGenerator.getInstance("EC").generateKeyPair();
    engine.initSign(keys.getPrivate());
    engine.update(TEXT);
    byte[] signature = engine.sign();

    for (Signature verifier : new Signature[] {engine, Signature.getInstance(ECDSA)}) {
      verifier.initVerify(keys.getPublic());
      verifier.update(TEXT);
      assertThat(verifier.verify(signature)).isTrue();
      verifier.update(TEXT, 0, 2);
      assertThat(verifier.verify(signature)).isFalse();
    }
  }

  @Test
  void theHandshakeUsesTheNativeProviderWhereItLoads() throws Exception {
    boolean loads = Primitives.fastest().isNative();
    Signature engine = KwikHooks.signature(ECDSA);

    assertThat(engine instanceof PreferredSignature).isEqualTo(loads);
    assertAgreesWithTheJdk(engine);
  }

  @Test
  void aKeyThatThePreferredEngineRefusesGoesToTheOther() throws Exception {
    assertAgreesWithTheJdk(
        new PreferredSignature(
            Signature.getInstance("SHA256withRSA"), Signature.getInstance(ECDSA)));
  }
}
