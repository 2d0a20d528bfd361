package io.mcquic.auth;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.mcquic.auth.internal.Primitives;
import java.io.File;
import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass(name = "portable={0}")
@ValueSource(booleans = {false, true})
class Ed25519AuthenticatorTest {
  private static final byte[] STATEMENT = {1, 2, 3};

  private final Primitives primitives;
  private final Ed25519Authenticator signer;

  Ed25519AuthenticatorTest(boolean portable) {
    primitives = portable ? Primitives.PORTABLE : Primitives.fastest();
    signer = new Ed25519Authenticator(new byte[32], () -> primitives);
  }

  @Test
  void matchesTheVectorsOfRfc8032() throws IOException {
    var file = new File(System.getProperty("mcquic.data"), "rfc8032-ed25519.json");
    assumeTrue(file.exists(), "no published vectors at " + file);
    JsonNode vectors = new ObjectMapper().readTree(file).get("vectors");

    assertThat(vectors).isNotEmpty();
    for (JsonNode vector : vectors) {
      var known = new Ed25519Authenticator(hex(vector, "secret_key"), () -> primitives);
      byte[] message = hex(vector, "message");
      assertThat(known.publicKey()).isEqualTo(hex(vector, "public_key"));
      assertThat(known.sign(message))
          .isEqualTo(hex(vector, "signature"))
          .hasSize(known.signatureLength());
      assertThat(signer.verifier(known.publicKey()).verify(message, known.sign(message))).isTrue();
    }
  }

  @Test
  void refusesAnyOtherSignatureStatementOrKey() {
    SourceAuthenticator.Verifier verifier = signer.verifier(signer.publicKey());
    byte[] signature = signer.sign(STATEMENT);

    assertThat(verifier.verify(STATEMENT, signature)).isTrue();
    assertThat(verifier.verify(new byte[] {1, 2}, signature)).isFalse();
    assertThat(verifier.verify(STATEMENT, Ed25519Authenticator.generate().sign(STATEMENT)))
        .isFalse();
    for (int length : new int[] {0, 63, 65}) {
      assertThat(verifier.verify(STATEMENT, Arrays.copyOf(signature, length))).isFalse();
    }
    for (int i = 0; i < signature.length; i++) {
      byte[] altered = signature.clone();
      altered[i] ^= (byte) 0x80;
      assertThat(verifier.verify(STATEMENT, altered)).isFalse();
    }
  }

  @Test
  void refusesMalformedKeys() {
    byte[] neutralPoint = Arrays.copyOf(new byte[] {1}, 32);

    assertThatIllegalArgumentException().isThrownBy(() -> signer.verifier(neutralPoint));
    assertThatIllegalArgumentException().isThrownBy(() -> signer.verifier(new byte[31]));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Ed25519Authenticator.fromSeed(new byte[64]))
        .withMessage("an Ed25519 seed has 32 bytes, not 64");
  }

  @Test
  void sharesNoArrayAndShowsNoSecret() {
    byte[] seed = new byte[32];
    Arrays.fill(seed, (byte) 0x5a);
    var known = Ed25519Authenticator.fromSeed(seed);
    byte[] signature = known.sign(STATEMENT);
    seed[0]++;
    known.publicKey()[0]++;

    assertThat(known.sign(STATEMENT)).isEqualTo(signature);
    assertThat(known)
        .hasToString(
            "Ed25519Authenticator[publicKey=" + HexFormat.of().formatHex(known.publicKey()) + "]");
  }

  private static byte[] hex(JsonNode vector, String field) {
    return HexFormat.of().parseHex(vector.get(field).asText());
  }
}
