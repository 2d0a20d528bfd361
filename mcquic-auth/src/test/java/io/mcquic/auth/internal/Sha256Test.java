package io.mcquic.auth.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import org.junit.jupiter.api.Test;

class Sha256Test {
  @Test
  void hashesWhatWasAddedSinceTheLastFinish() throws NoSuchAlgorithmException {
    byte[] bytes = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10};
    var hash = new Sha256();
    for (int round = 0; round < 2; round++) {
      byte[] digest = new byte[Sha256.LENGTH];
      hash.update(bytes, 0, 8);
      hash.update(bytes, 8, 2);
      hash.finish(digest);

      assertThat(digest).isEqualTo(MessageDigest.getInstance("SHA-256").digest(bytes));
    }
  }
}
