package io.mcquic.auth.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.Arrays;
import org.bouncycastle.crypto.digests.SHA256Digest;
import org.bouncycastle.crypto.macs.HMac;
import org.bouncycastle.crypto.params.KeyParameter;
import org.junit.jupiter.api.Test;

class TagKeyTest {
  private final TagKey key = TagKey.random();
  private final byte[] digest = Arrays.copyOf(new byte[] {4, 5, 6}, Sha256.LENGTH);

  @Test
  void aTagIsHalfOfAnotherLibrarysHmac() {
    var hmac = new HMac(new SHA256Digest());
    hmac.init(new KeyParameter(key.bytes()));
    hmac.update(digest, 0, digest.length);
    byte[] expected = new byte[2 + 32];
    hmac.doFinal(expected, 2);
    Arrays.fill(expected, 2 + TagKey.TAG_LENGTH, expected.length, (byte) 0);
    byte[] out = new byte[expected.length];

    key.tag(digest, out, 2);

    assertThat(out).isEqualTo(expected);
  }

  @Test
  void matchesOnlyItsOwnWholeTag() {
    byte[] tag = new byte[1 + TagKey.TAG_LENGTH];
    key.tag(digest, tag, 1);

    assertThat(new TagKey(key.bytes()).matches(digest, tag, 1)).isTrue();
    assertThat(TagKey.random().matches(digest, tag, 1)).isFalse();
    assertThat(key.matches(new byte[Sha256.LENGTH], tag, 1)).isFalse();
    assertThat(key.matches(digest, Arrays.copyOf(tag, TagKey.TAG_LENGTH), 1)).isFalse();
    for (int i = 1; i < tag.length; i++) {
      byte[] altered = tag.clone();
      altered[i] ^= 1;
      assertThat(key.matches(digest, altered, 1)).isFalse();
    }
  }

  @Test
  void refusesAKeyOfAnotherLength() {
    assertThatIllegalArgumentException().isThrownBy(() -> new TagKey(new byte[16]));
  }
}
