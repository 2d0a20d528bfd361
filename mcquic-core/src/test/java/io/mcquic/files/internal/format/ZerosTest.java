package io.mcquic.files.internal.format;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ZerosTest {
  private static final int SIZE = 2 * Zeros.BLOCK + 13;

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 4091})
  void oneByteAnywhereMakesItsBlockAndNoOtherData(int position) {
    ByteBuffer bytes = ByteBuffer.allocateDirect(SIZE);
    assertThat(Zeros.isAll(bytes)).isTrue();
    assertThat(Zeros.endOfRun(bytes, 0, position, true)).isEqualTo(SIZE);

    for (int at = 0; at < SIZE; at++) {
      int block = at - (position + at) % Zeros.BLOCK;
      int start = Math.max(0, block);
      bytes.put(at, (byte) 1);

      assertThat(Zeros.isAll(bytes)).isFalse();
      assertThat(Zeros.endOfRun(bytes, 0, position, true)).isEqualTo(start);
      assertThat(Zeros.endOfRun(bytes, start, position, false))
          .isEqualTo(Math.min(SIZE, block + Zeros.BLOCK));
      bytes.put(at, (byte) 0);
    }
  }
}
