package io.mcquic.internal.crypto;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.mcquic.auth.internal.Primitives;
import java.io.File;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import javax.crypto.Cipher;
import javax.crypto.Mac;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class PacketProtectionTest {
  private static final String RFC_9001 = "rfc9001-packet-protection.json";
  private static final int HEADER = 9;

  private final Random random = new Random(1);

  @ParameterizedTest
  @CsvSource({"server_aes128gcm, AES_128_GCM", "short_header_chacha20poly1305, CHACHA20_POLY1305"})
  void sealsAndOpensThePacketsOfRfc9001(String name, AeadSuite suite) throws IOException {
    JsonNode vector = published(RFC_9001).get(name);
    byte[] header = hex(vector, "unprotected_header");
    byte[] plain = hex(vector, "plaintext");
    byte[] expected = hex(vector, "packet");
    System.arraycopy(header, 0, expected, 0, header.length);
    long number = vector.get("packet_number").asLong();
    var cipher = new PacketCipher(suite, hex(vector, "secret"), 0);
    byte[] packet = Arrays.copyOf(header, expected.length);
    byte[] opened = new byte[plain.length];

    assertThat(cipher.seal(number, packet, 0, header.length, plain, 0, plain.length))
        .isEqualTo(expected.length);
    assertThat(packet).isEqualTo(expected);
    int length = expected.length - header.length;
    assertThat(
            cipher.open(number, header, header.length, expected, header.length, length, opened, 0))
        .isEqualTo(plain.length);
    assertThat(opened).isEqualTo(plain);
    byte[] portable = Arrays.copyOf(header, expected.length);
    new PacketCipher(suite, hex(vector, "secret"), 0, Primitives.PORTABLE)
        .seal(number, portable, 0, header.length, plain, 0, plain.length);
    assertThat(portable).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({
    "client_aes128gcm, AES_128_GCM",
    "server_aes128gcm, AES_128_GCM",
    "short_header_chacha20poly1305, CHACHA20_POLY1305"
  })
  void computesTheMasksOfRfc9001AgainAndAgain(String name, AeadSuite suite) throws IOException {
    JsonNode vector = published(RFC_9001).get(name);
    var cipher = new HeaderCipher(suite, hex(vector, "secret"));
    byte[] packet = HexFormat.of().parseHex("000000" + vector.get("sample").asText());
    for (int i = 0; i < 3; i++) {
      byte[] mask = new byte[16];
      cipher.mask(packet, 3, mask);
      assertThat(mask).startsWith(hex(vector, "mask"));
    }
  }

  /** No vector has this suite or a path id under a known secret, so the steps are done here. */
  @Test
  void sealsWithAes256AndTheMultipathNonce() throws IOException, GeneralSecurityException {
    JsonNode vector = published("multipath-nonce.json");
    JsonNode labels = published(RFC_9001).get("hkdf_labels");
    byte[] secret = bytes(48);
    byte[] keyLabel = hex(labels, "quic key");
    keyLabel[1] = 32;
    byte[] nonce = expandSha384(secret, hex(labels, "quic iv"));
    for (int i = 0; i < nonce.length; i++) {
      nonce[i] ^= (byte) (hex(vector, "nonce")[i] ^ hex(vector, "iv")[i]);
    }
    Cipher jdk = Cipher.getInstance("AES/GCM/NoPadding");
    var key = new SecretKeySpec(expandSha384(secret, keyLabel), "AES");
    jdk.init(Cipher.ENCRYPT_MODE, key, new GCMParameterSpec(128, nonce));
    byte[] packet = new byte[HEADER + 20 + PacketCipher.TAG_LENGTH];
    byte[] plain = bytes(20);
    jdk.updateAAD(packet, 0, HEADER);

    new PacketCipher(AeadSuite.AES_256_GCM, secret, vector.get("path_id").asInt())
        .seal(vector.get("packet_number").asLong(), packet, 0, HEADER, plain, 0, plain.length);

    assertThat(packet).endsWith(jdk.doFinal(plain));
  }

  @ParameterizedTest
  @EnumSource
  void refusesAlteredPacketsAndStillOpensTheGenuineOne(AeadSuite suite) {
    byte[] secret = bytes(suite.secretLength());
    byte[] plain = bytes(40);
    byte[] buffer = bytes(100);
    long number = (1L << 62) - 1;
    int length = new PacketCipher(suite, secret, 5).seal(number, buffer, 7, HEADER, plain, 0, 40);
    byte[] packet = Arrays.copyOfRange(buffer, 7, 7 + length);
    var cipher = new PacketCipher(suite, secret, 5);

    for (int i = 0; i < length; i++) {
      byte[] altered = packet.clone();
      altered[i] ^= 1;
      assertThat(open(cipher, number, altered)).isNull();
      assertThat(open(cipher, number, Arrays.copyOf(packet, Math.max(i, HEADER)))).isNull();
      assertThat(open(cipher, number, packet)).isEqualTo(plain);
    }
    assertThat(open(cipher, number - 1, packet)).isNull();
    assertThat(open(new PacketCipher(suite, secret, 6), number, packet)).isNull();
    assertThat(open(cipher, number, new byte[2000])).isNull();
  }

  @ParameterizedTest
  @EnumSource
  void refusesToSealANumberTwiceInARow(AeadSuite suite) {
    var cipher = new PacketCipher(suite, bytes(suite.secretLength()), 1);
    byte[] packet = new byte[64];
    cipher.seal(3, packet, 0, HEADER, new byte[1], 0, 1);

    assertThatIllegalStateException()
        .isThrownBy(() -> cipher.seal(3, packet, 0, HEADER, new byte[1], 0, 1));
  }

  @ParameterizedTest
  @EnumSource
  void masksExtremeSamplesTheSameWayEachTime(AeadSuite suite) {
    var cipher = new HeaderCipher(suite, bytes(suite.secretLength()));
    for (int fill : new int[] {0, -1}) {
      byte[] sample = new byte[16];
      Arrays.fill(sample, (byte) fill);
      byte[] first = new byte[16];
      byte[] second = new byte[16];
      cipher.mask(sample, 0, first);
      cipher.mask(sample, 0, second);

      assertThat(first).isEqualTo(second).isNotEqualTo(new byte[16]);
    }
  }

  @ParameterizedTest
  @EnumSource
  void masksManySamplesAsItMasksEach(AeadSuite suite) {
    var cipher = new HeaderCipher(suite, bytes(suite.secretLength()));
    byte[] samples = bytes(3 * 16);
    byte[] masks = new byte[samples.length];
    cipher.masks(samples, 3, masks);

    for (int at = 0; at < samples.length; at += 16) {
      byte[] mask = new byte[16];
      cipher.mask(samples, at, mask);
      assertThat(Arrays.copyOfRange(masks, at, at + 16)).isEqualTo(mask);
    }
  }

  @Test
  void knowsTheTlsCodePointsAndSecretLengths() {
    assertThat(AeadSuite.values()).extracting(AeadSuite::code).containsExactly(4865, 4866, 4867);
    assertThat(AeadSuite.ofCode(0x1303)).isEqualTo(AeadSuite.CHACHA20_POLY1305);
    assertThat(AeadSuite.ofCode(0x1_0000_1301L)).isNull();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new PacketCipher(AeadSuite.AES_256_GCM, new byte[32], 1))
        .withMessage("a secret for AES_256_GCM has 48 bytes, not 32");
  }

  private static byte[] open(PacketCipher cipher, long number, byte[] packet) {
    byte[] before = packet.clone();
    byte[] plain = new byte[100];
    int length =
        cipher.open(number, packet, HEADER, packet, HEADER, packet.length - HEADER, plain, 0);
    assertThat(packet).isEqualTo(before);
    return length == -1 ? null : Arrays.copyOf(plain, length);
  }

  private static byte[] expandSha384(byte[] secret, byte[] label) throws GeneralSecurityException {
    Mac mac = Mac.getInstance("HmacSHA384");
    mac.init(new SecretKeySpec(secret, "HmacSHA384"));
    mac.update(label);
    return Arrays.copyOf(mac.doFinal(new byte[] {1}), label[1]);
  }

  private byte[] bytes(int length) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return bytes;
  }

  private static JsonNode published(String name) throws IOException {
    var file = new File(System.getProperty("mcquic.data"), name);
    assumeTrue(file.exists(), "no published vectors at " + file);
    return new ObjectMapper().readTree(file);
  }

  private static byte[] hex(JsonNode vector, String field) {
    return HexFormat.of().parseHex(vector.get(field).asText());
  }
}
