package io.mcquic.files.internal.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.mcquic.files.Folders;
import java.nio.ByteBuffer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CompressionTest {
  private static final byte[] TEXT =
      "one line of a log, much like the next\n".repeat(500).getBytes(UTF_8);

  private static ByteBuffer direct(byte[] bytes) {
    return ByteBuffer.allocateDirect(bytes.length).put(bytes).flip();
  }

  @ParameterizedTest
  @ValueSource(ints = {Extent.DEFLATE, Extent.ZSTD})
  void expandsJustWhatItCompressed(int coding) {
    assumeTrue(coding != Extent.ZSTD || Compression.hasZstd());
    ByteBuffer packed = ByteBuffer.allocateDirect(1000);
    byte[] plain = new byte[2 * TEXT.length];
    try (Compression compression = new Compression()) {
      assertThat(compression.compress(coding, direct(Folders.bytes(1001, 1)), packed)).isFalse();
      assertThat(compression.compress(coding, direct(TEXT), packed.clear())).isTrue();
      ByteBuffer payload = ByteBuffer.allocate(packed.position()).put(packed.flip());

      assertThat(
              compression.expand(
                  new Extent(0, coding, new Range(0, TEXT.length + 1), payload.rewind()), plain))
          .isFalse();
      assertThat(
              compression.expand(
                  new Extent(0, coding, new Range(0, 50), ByteBuffer.wrap(Folders.bytes(50, 2))),
                  plain))
          .isFalse();
      assertThat(
              compression.expand(
                  new Extent(0, coding, new Range(0, TEXT.length), payload.rewind()), plain))
          .isTrue();
    }
    assertThat(plain).startsWith(TEXT);
  }
}
