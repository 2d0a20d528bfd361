package io.mcquic.internal.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class WireTest {
  private static JsonNode vectors(String section) throws IOException {
    Path file = Path.of(System.getProperty("mcquic.data", ""), "rfc9000-varint-packet-number.json");
    assumeTrue(Files.exists(file), "the published vectors are not at " + file);
    JsonNode vectors = new ObjectMapper().readTree(file.toFile()).get(section);
    assertThat(vectors).isNotEmpty();
    return vectors;
  }

  private static long hex(JsonNode vector, String field) {
    return Long.parseLong(vector.get(field).asText(), 16);
  }

  @Test
  void varintsMatchRfc9000() throws Exception {
    for (JsonNode vector : vectors("varint")) {
      byte[] bytes = HexFormat.of().parseHex(vector.get("bytes").asText());
      long value = vector.get("value").asLong();

      assertThat(WireReader.of(bytes).varint()).isEqualTo(value);
      assertThat(Arrays.equals(new WireWriter(8).varint(value).toArray(), bytes))
          .isEqualTo(vector.get("shortest").asBoolean());
    }
  }

  @Test
  void packetNumbersMatchRfc9000() throws Exception {
    for (JsonNode vector : vectors("packet_number_decode")) {
      long expected = hex(vector, "largest_received") + 1;
      assertThat(
              PacketLayout.expandNumber(
                  hex(vector, "truncated"), vector.get("bits").asInt(), expected))
          .isEqualTo(hex(vector, "full"));
    }
    for (JsonNode vector : vectors("packet_number_encode")) {
      int bits = vector.get("bits").asInt();
      long truncated = hex(vector, "full") & ((1L << bits) - 1);
      assertThat(PacketLayout.expandNumber(truncated, bits, hex(vector, "largest_acked") + 1))
          .isEqualTo(hex(vector, "full"));
    }
  }

  @Property(seed = "1")
  void varintsSurvive(@ForAll long bits, @ForAll @IntRange(min = 2, max = 63) int shift)
      throws Exception {
    long value = bits >>> shift;
    byte[] bytes = new WireWriter(8).varint(value).toArray();

    assertThat(bytes).hasSize(WireWriter.varintLength(value));
    assertThat(WireReader.of(bytes).varint()).isEqualTo(value);
  }

  @ParameterizedTest
  @ValueSource(longs = {-1, 1L << 62})
  void whatIsNoVarintIsNotWritten(long value) {
    assertThatThrownBy(() -> new WireWriter(8).varint(value))
        .isInstanceOf(IllegalArgumentException.class);
  }

  @Property(seed = "1")
  void packetNumbersExpandAroundAnyReference(
      @ForAll @LongRange(max = 1L << 56) long expected, @ForAll int distance) {
    long number = Math.max(0, expected + distance);

    assertThat(PacketLayout.expandNumber(number & 0xffff_ffffL, 32, expected)).isEqualTo(number);
  }

  @Property(seed = "1")
  void streamFramesSurviveAtAnyOffset(
      @ForAll @LongRange(max = (1L << 54) - 1) long message,
      @ForAll @LongRange(max = WireWriter.MAX_VARINT) long offset,
      @ForAll @Size(max = 300) byte[] data,
      @ForAll boolean last)
      throws Exception {
    WireWriter out = new WireWriter(500);
    StreamFrames.writeHeader(out, message, offset, data.length, last);
    assertThat(out.position())
        .isEqualTo(StreamFrames.headerLength(message, offset))
        .isLessThanOrEqualTo(StreamFrames.MAX_HEADER_LENGTH);
    out.raw(data, 0, data.length).padding(2);
    StreamFrames.writeReset(out, message, offset);
    Signatures.write(out, new byte[] {7, 8});
    out.padding(3);

    StreamFrames frames = new StreamFrames().open(out.array(), 0, out.position());
    assertThat(frames.next()).isTrue();
    assertThat(List.of(frames.message(), frames.offset(), frames.isLast(), frames.isReset()))
        .isEqualTo(List.of(message, offset, last, false));
    assertThat(Arrays.copyOfRange(frames.array(), frames.start(), frames.start() + frames.length()))
        .isEqualTo(data);
    assertThat(frames.signature()).isNull();
    assertThat(frames.next()).isTrue();
    assertThat(List.of(frames.message(), frames.offset(), frames.isLast(), frames.isReset()))
        .isEqualTo(List.of(message, offset, true, true));
    assertThat(frames.signature()).containsExactly(7, 8);
    assertThat(frames.next()).isFalse();
  }

  @ParameterizedTest
  @CsvSource({
    "0803, frame type 8",
    "0a0200, stream 2",
    "0a0305ff, truncated",
    "7d12, frame type 15634"
  })
  void malformedSymbolsAreRefused(String hex, String fault) {
    byte[] symbol = HexFormat.of().parseHex(hex);

    assertThatThrownBy(() -> new StreamFrames().open(symbol, 0, symbol.length).next())
        .isInstanceOf(WireException.class)
        .hasMessageContaining(fault);
  }

  @Test
  void textFromAPeerCannotSteerATerminal() throws Exception {
    byte[] bytes = new WireWriter(30).text("a\033[2J\nb\u202ec").toArray();

    assertThat(WireReader.of(bytes).text(30, "text")).isEqualTo("a?[2J?b?c");
  }
}
