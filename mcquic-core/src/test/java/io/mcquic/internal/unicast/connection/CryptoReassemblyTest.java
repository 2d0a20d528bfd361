package io.mcquic.internal.unicast.connection;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.kwik.core.frame.CryptoFrame;
import io.mcquic.internal.kwik.core.impl.Version;
import org.junit.jupiter.api.Test;

class CryptoReassemblyTest {
  private final CryptoReassembly messages = new CryptoReassembly(16);

  private boolean add(int offset, int... values) {
    byte[] bytes = new byte[values.length];
    for (int i = 0; i < bytes.length; i++) {
      bytes[i] = (byte) values[i];
    }
    return messages.add(new CryptoFrame(Version.QUIC_version_1, offset, bytes));
  }

  @Test
  void handsOnOnlyWholeMessagesHoweverSmallTheFrames() {
    int[] stream = {1, 0, 0, 2, 7, 8, 20, 0, 0, 0};
    for (int at = stream.length - 1; at >= 0; at--) {
      assertThat(messages.poll()).isNull();
      assertThat(add(at, stream[at])).isTrue();
    }
    assertThat(messages.poll().getStreamData()).containsExactly(1, 0, 0, 2, 7, 8);
    assertThat(messages.poll().getOffset()).isEqualTo(6);
    assertThat(messages.poll()).isNull();
  }

  @Test
  void refusesWhatWouldEndBeyondItsLimit() {
    assertThat(add(15, 0)).isTrue();
    assertThat(add(16, 0)).isFalse();
    assertThat(add(0, 1, 0, 0, 12)).isTrue();
    assertThat(add(0, 1, 0, 0, 13)).isFalse();
  }
}
