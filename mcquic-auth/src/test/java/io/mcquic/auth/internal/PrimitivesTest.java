package io.mcquic.auth.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.security.GeneralSecurityException;
import java.security.Security;
import org.junit.jupiter.api.Test;

class PrimitivesTest {
  @Test
  void loadsTheNativeProviderWithoutInstallingIt() {
    assumeTrue(
        System.getProperty("os.name").equals("Linux")
            && System.getProperty("os.arch").equals("amd64")
            && Runtime.version().feature() < 24);
    assertThat(Primitives.fastest().isNative()).as(Primitives.fastest().toString()).isTrue();
    assertThat(Security.getProvider("AmazonCorrettoCryptoProvider")).isNull();
  }

  @Test
  void fallsBackToJavaCodeAndSaysWhy() throws GeneralSecurityException {
    Primitives without = Primitives.load("no.such.Provider");
    assertThat(without.isNative()).isFalse();
    assertThat(without.toString()).contains("no.such.Provider");
    assertThat(without.sha256().digest(new byte[100]))
        .isEqualTo(Primitives.fastest().sha256().digest(new byte[100]));
  }
}
