package io.mcquic.files.internal.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.mcquic.files.internal.run.Fault;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.zip.DeflaterInputStream;
import java.util.zip.InflaterInputStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The list of files, as a sender that means harm could write it. */
class ManifestTest {
  private static byte[] raw(String text) {
    return text.getBytes(UTF_8);
  }

  private static Entry file(int parent, String name, long size) {
    return Entry.file(parent, raw(name), size, 0, 0644);
  }

  private static Entry folder(int parent, String name) {
    return Entry.folder(parent, raw(name), 0, 0755);
  }

  private static Manifest manifest(Entry... entries) throws Fault {
    return new Manifest(List.of(entries), Manifest.Terms.plain(1024, false));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", ".", "..", "../x", "/x", "a/b", "a\0b"})
  void refusesNamesThatLeadElsewhere(String name) {
    assertThatThrownBy(() -> manifest(file(-1, name, 1)))
        .hasMessageContaining("refused the name '" + name + "'");
  }

  @Test
  void refusesImpossibleTrees() {
    Entry link = Entry.symlink(-1, raw("a"), 0, raw("/etc"));

    assertThatThrownBy(() -> manifest(folder(0, "a"))).hasMessageContaining("in no folder");
    assertThatThrownBy(() -> manifest(file(-1, "a", 1), file(0, "b", 1)))
        .hasMessageContaining("in no folder");
    assertThatThrownBy(() -> manifest(link, file(0, "passwd", 1)))
        .hasMessageContaining("in no folder");
    assertThatThrownBy(() -> manifest(link, folder(-1, "a"))).hasMessageContaining("repeated");
    assertThatThrownBy(() -> manifest(link, Entry.hardLink(-1, raw("b"), 0, link)))
        .hasMessageContaining("to no file");
    assertThatThrownBy(() -> manifest(file(-1, "a", Long.MAX_VALUE))).hasMessageContaining("size");
    assertThatThrownBy(() -> manifest(file(-1, "a", -2))).hasMessageContaining("size");
    assertThatThrownBy(() -> manifest(Entry.file(-1, raw("a"), 1, 0, 04755)))
        .hasMessageContaining("mode");
  }

  @Test
  void chunkIsSplitAmongItsFiles() throws Fault {
    Manifest manifest =
        manifest(
            file(-1, "a", 1024),
            file(-1, "b", 0),
            folder(-1, "c"),
            file(2, "d", 10),
            file(2, "e", 2000));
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

  @Test
  void format2CarriesEverything() throws Exception {
    List<Entry> entries = new ArrayList<>(List.of(Entry.folder(-1, raw("top"), -5, 01777)));
    SplittableRandom random = new SplittableRandom(1);
    for (int i = 10_000; i < 30_000; i++) {
      entries.add(
          Entry.file(
              0,
              raw("name" + i),
              random.nextInt(1 << 20),
              random.nextLong(),
              random.nextInt(-1, 01000)));
    }
    entries.add(Entry.hardLink(0, raw("x"), 7, entries.get(7)));
    entries.add(Entry.symlink(0, raw("y"), 9, raw("../z/")));
    Manifest sent =
        new Manifest(entries, new Manifest.Terms(4096, true, true, true, List.of("*.log")));

    Manifest read = ManifestV2.read(new ByteArrayInputStream(ManifestV2.encode(sent)));

    assertThat(read.terms()).isEqualTo(sent.terms());
    assertThat(IntStream.range(0, read.size()).mapToObj(index -> fields(read.entry(index))))
        .isEqualTo(entries.stream().map(ManifestTest::fields).toList());
  }

  private static List<Object> fields(Entry e) {
    return List.of(
        e.parent(),
        ByteBuffer.wrap(e.name()),
        e.type(),
        e.size(),
        e.modifiedNanos(),
        e.mode(),
        e.original(),
        ByteBuffer.wrap(e.target()));
  }

  @Test
  void listBeyondTheLimitIsRefusedByItsHeader() {
    byte[] header = ByteBuffer.allocate(11).putInt(1024).put((byte) 0).putInt(10_000_001).array();

    assertThatThrownBy(() -> ManifestV1.read(new DataInputStream(new ByteArrayInputStream(header))))
        .hasMessageContaining("at most 10000000");
    assertThatThrownBy(
            () -> Manifest.checkRoom(5, Runtime.getRuntime().maxMemory(), Fault.Kind.DESTINATION))
        .hasMessageContaining("-Xmx");
  }

  @Property(tries = 300)
  void damagedListIsReadOrRefused(@ForAll long seed) throws Exception {
    Entry original = file(0, "b", 5);
    byte[] packed =
        ManifestV2.encode(
            manifest(
                folder(-1, "a"),
                original,
                Entry.hardLink(0, raw("c"), 1, original),
                Entry.symlink(0, raw("d"), 0, raw("b"))));
    byte[] plain = new InflaterInputStream(new ByteArrayInputStream(packed)).readAllBytes();
    SplittableRandom random = new SplittableRandom(seed);
    plain[random.nextInt(plain.length)] = (byte) random.nextInt();

    Throwable thrown =
        catchThrowable(
            () -> ManifestV2.read(new DeflaterInputStream(new ByteArrayInputStream(plain))));

    assertThat(thrown == null || thrown instanceof Fault || thrown instanceof IOException)
        .as("%s", thrown)
        .isTrue();
  }
}
