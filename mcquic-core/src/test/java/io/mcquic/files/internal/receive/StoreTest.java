package io.mcquic.files.internal.receive;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mcquic.files.Folders;
import io.mcquic.files.internal.format.Entry;
import io.mcquic.files.internal.format.Extent;
import io.mcquic.files.internal.format.Manifest;
import io.mcquic.files.internal.run.Fault;
import io.mcquic.files.internal.tree.Destination;
import io.mcquic.files.internal.tree.Staging;
import io.mcquic.files.internal.tree.TargetOptions;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What a receiver keeps of data that comes without proof. */
class StoreTest extends Folders {
  private static final int SIZE = 8192;

  private Manifest manifest;
  private Destination destination;
  private Staging staging;
  private Store store;

  @BeforeEach
  void open() throws Fault {
    manifest =
        new Manifest(
            List.of(Entry.file(-1, "file".getBytes(UTF_8), SIZE, 0, 0644)),
            Manifest.Terms.plain(SIZE, true));
    destination = new Destination(new TargetOptions(dir, false, false, false, false), manifest);
    staging = new Staging(destination);
    closing(staging::close);
    store = new Store(manifest, staging, destination.lacking(), new AtomicLong());
  }

  private static ByteBuffer message(int coding, long offset, int length, byte[] payload) {
    return Extent.seal(
        ByteBuffer.allocate(Extent.HEADER + payload.length).put(Extent.HEADER, payload),
        1,
        coding,
        offset,
        length);
  }

  @Test
  void forgedDataIsErasedAndCannotReplaceWhatIsRight() throws Exception {
    Extent forged = Extent.parse(message(Extent.PLAIN, 0, SIZE, bytes(SIZE, 666)), manifest);
    store.put(forged, false);
    assertThat(store.isVerified()).isFalse();
    store.onProof(store.nextUnproven(0), false);
    assertThat(store.filled()).isNotDone();

    store.put(Extent.parse(message(Extent.ZEROS, 0, SIZE, new byte[0]), manifest), true);
    assertThat(store.put(forged, false)).isZero();

    assertThat(store.isVerified()).isTrue();
    ByteBuffer found = ByteBuffer.allocate(SIZE);
    store.read(0, found);
    assertThat(found.array()).containsOnly(0);
  }

  @Test
  void damagedAndMisplacedExtentsAreRefused() throws Exception {
    assertThat(
            Stream.of(
                message(Extent.PLAIN, 0, 9, new byte[9]).put(Extent.HEADER, (byte) 1),
                message(Extent.PLAIN, 0, 9, new byte[8]),
                message(Extent.ZEROS, SIZE - 8, 9, new byte[0]),
                message(Extent.ZEROS, -1, 9, new byte[0])))
        .allMatch(bad -> Extent.parse(bad, manifest) == null);
    assertThat(store.put(Extent.parse(message(99, 0, 9, new byte[9]), manifest), true))
        .isEqualTo(-1);
    assertThat(store.missingBytes()).isEqualTo(SIZE);
  }

  @Test
  void partialFolderBelongsToOneReceiver() {
    assertThatThrownBy(() -> new Staging(destination)).hasMessageContaining("another receiver");
  }
}
