package io.mcquic.files.internal.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mcquic.files.internal.format.Manifest.Entry;
import io.mcquic.files.internal.run.Fault;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The list of files, as a sender that means harm could write it. */
class ManifestTest {
  static Entry entry(int parent, String name, long size) {
    return new Entry(parent, name.getBytes(UTF_8), size, 0, 0644);
  }

  private static Manifest manifest(Entry... entries) throws Fault {
    return new Manifest(List.of(entries), 1024, false);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", ".", "..", "../x", "/x", "a/b", "a\0b"})
  void refusesNamesThatLeadElsewhere(String name) {
    assertThatThrownBy(() -> manifest(entry(-1, name, 1)))
        .hasMessageContaining("refused the name '" + name + "'");
  }

  @Test
  void refusesImpossibleTrees() {
    assertThatThrownBy(() -> manifest(entry(0, "a", -1))).hasMessageContaining("in no folder");
    assertThatThrownBy(() -> manifest(entry(-1, "a", 1), entry(0, "b", 1)))
        .hasMessageContaining("in no folder");
    assertThatThrownBy(() -> manifest(entry(-1, "a", -1), entry(-1, "a", 1)))
        .hasMessageContaining("repeated");
    assertThatThrownBy(() -> manifest(entry(-1, "a", Long.MAX_VALUE))).hasMessageContaining("size");
    assertThatThrownBy(() -> manifest(entry(-1, "a", -2))).hasMessageContaining("size");
  }

  @Test
  void chunkIsSplitAmongItsFiles() throws Fault {
    Manifest manifest =
        manifest(
            entry(-1, "a", 1024),
            entry(-1, "b", 0),
            entry(-1, "c", -1),
            entry(2, "d", 10),
            entry(2, "e", 2000));
    List<String> pieces = new ArrayList<>();

    for (int chunk = 0; chunk < manifest.chunks(); chunk++) {
      Range range = manifest.chunk(chunk);
      manifest.split(
          range.offset(),
          ByteBuffer.allocate((int) range.length()),
          (file, position, bytes) ->
              pieces.add(manifest.show(file) + "@" + position + "+" + bytes.remaining()));
    }

    assertThat(pieces).containsExactly("a@0+1024", "c/d@0+10", "c/e@0+1014", "c/e@1014+986");
  }
}
