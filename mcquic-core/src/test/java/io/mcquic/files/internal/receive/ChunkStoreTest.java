package io.mcquic.files.internal.receive;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mcquic.files.FileReceiver;
import io.mcquic.files.FileSender;
import io.mcquic.files.Folders;
import io.mcquic.files.TransferProgress;
import io.mcquic.files.internal.format.Chunk;
import io.mcquic.files.internal.format.Digests;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.send.SourceTree;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

/** What a receiver keeps of chunks that come without proof, or from an earlier run. */
class ChunkStoreTest extends Folders {
  private static final int SIZE = 1024;

  private static Manifest manifest(int chunks) throws Fault {
    return new Manifest(
        List.of(new Manifest.Entry(-1, "file".getBytes(UTF_8), (long) chunks * SIZE, 0, 0644)),
        SIZE,
        true);
  }

  private static Chunk chunk(int number, long seed) {
    ByteBuffer message =
        ByteBuffer.allocate(Chunk.HEADER + SIZE).put(Chunk.HEADER, bytes(SIZE, seed));
    return Chunk.parse(Chunk.seal(message, 1, number));
  }

  private static ChunkStore store(Manifest manifest, Staging staging) {
    return new ChunkStore(manifest, staging, new BitSet(), new AtomicLong());
  }

  @Test
  void forgedChunkIsFoundOutAndCannotReplaceTheRightOne() throws Exception {
    Manifest manifest = manifest(1);
    try (Staging staging = Staging.open(dir, manifest)) {
      ChunkStore store = store(manifest, staging);
      store.put(chunk(0, 666), false);
      assertThat(store.isVerified()).isFalse();
      assertThat(store.prove(0, Digests.of(chunk(0, 0).bytes()))).isFalse();
      assertThat(store.missing()).containsExactly(0);

      store.put(chunk(0, 0), true);
      store.put(chunk(0, 666), false);

      assertThat(store.isVerified()).isTrue();
      assertThat(staging.finish(0)).hasBinaryContent(bytes(SIZE, 0));
    }
  }

  @Test
  void damagedAndMisplacedChunksAreRefused() throws Exception {
    Manifest manifest = manifest(1);
    Chunk damaged = chunk(0, 0);
    damaged.bytes().put(5, (byte) ~damaged.bytes().get(5));
    try (Staging staging = Staging.open(dir, manifest)) {
      ChunkStore store = store(manifest, staging);

      for (Chunk bad : List.of(damaged, chunk(1, 0), chunk(-2, 0))) {
        assertThat(store.put(bad, true)).isFalse();
      }
      assertThat(store.missing()).containsExactly(0);
    }
  }

  @Test
  void stagingBelongsToOneReceiverAndOneManifest() throws Exception {
    long id;
    try (Staging first = Staging.open(dir, manifest(1))) {
      id = first.id();
      first.write(0, 0, ByteBuffer.allocate(5));
      assertThatThrownBy(() -> Staging.open(dir, manifest(1)))
          .hasMessageContaining("another receiver");
    }
    try (Staging other = Staging.open(dir, manifest(2))) {
      assertThat(other.isResumed()).isFalse();
      assertThat(other.id()).isEqualTo(id);
      assertThat(tree(dir).keySet()).noneMatch(name -> name.endsWith(".part"));
    }
  }

  @Test
  void restartedReceiverKeepsOnlyThePartsThatAreRight() throws Exception {
    int chunk = Manifest.MAX_CHUNK_SIZE;
    Path file = file("file", 4 * chunk);
    Path out = Files.createDirectory(dir.resolve("out"));
    byte[] left = Arrays.copyOf(Files.readAllBytes(file), 4 * chunk + 10);
    left[chunk + 7]++;
    Arrays.fill(left, 2 * chunk, 3 * chunk, (byte) 0);
    try (Staging staging =
        Staging.open(
            out, new Manifest(SourceTree.scan(List.of(file), null).entries(), chunk, false))) {
      staging.write(0, 0, ByteBuffer.wrap(left));
    }

    TransferProgress progress =
        receive(send(FileSender.builder(file).waitFor(0).serve(true)), FileReceiver.builder(out));

    assertThat(progress.keptBytes()).isEqualTo(2L * chunk);
    assertThat(tree(out))
        .containsOnly(Map.entry("file", ByteBuffer.wrap(Files.readAllBytes(file))));
  }
}
