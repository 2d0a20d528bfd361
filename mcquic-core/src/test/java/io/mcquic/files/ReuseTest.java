package io.mcquic.files;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.auth.AuthMethod;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Only what a receiver lacks is sent. */
class ReuseTest extends Folders {
  private static final int SIZE = 3_000_000;
  private static final int CHUNK = 256 << 10;

  private final byte[] old = bytes(SIZE, 1);

  private byte[] withInsertion() {
    return ByteBuffer.allocate(SIZE + 7)
        .put(old, 0, 1000)
        .put(bytes(7, 2))
        .put(old, 1000, SIZE - 1000)
        .array();
  }

  private void assertArrived() throws IOException {
    assertThat(tree(dir.resolve("out/app"))).isEqualTo(tree(dir.resolve("app")));
    assertThat(dir.resolve("out").toFile().list()).containsExactly("app");
  }

  @Test
  void onlyTheOneSmallFileThatDiffersIsSent() throws Exception {
    for (int i = 0; i < 150; i++) {
      file("app/" + i, bytes(1000, i));
      file("out/app/" + i, bytes(1000, i == 77 ? -1 : i));
    }

    assertThat(
            failure(
                join(send(from("app")).link(), into("out")), TransferException.Kind.ALREADY_EXISTS))
        .contains("77 exists");
    assertThat(transfer(from("app"), into("out").overwrite(true))).isBetween(1000L, 1100L);
    assertArrived();
    assertThat(transfer(from("app"), into("out"))).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"image", "moved/away"})
  void insertionOrANewNameCostsAPieceOrTwo(String oldName) throws Exception {
    file("app/image", withInsertion());
    file("out/app/" + oldName, old);

    assertThat(transfer(from("app"), into("out").overwrite(true).delete(true)))
        .isBetween(7L, 50_000L);

    assertArrived();
  }

  @Test
  void singleFileIsMadeFromItsNeighbour() throws Exception {
    file("app-2.img", withInsertion());
    Path neighbour = file("out/app-1.img", old);

    assertThat(transfer(from("app-2.img"), into("out").overwrite(true).delete(true)))
        .isLessThan(50_000);

    assertThat(dir.resolve("out/app-2.img")).hasBinaryContent(withInsertion());
    assertThat(neighbour).hasBinaryContent(old);
  }

  @ParameterizedTest
  @EnumSource(
      value = AuthMethod.class,
      names = {"BATCH", "NONE"})
  void zerosAreNotSent(AuthMethod method) throws Exception {
    file("app/a", 123);
    file("app/image", ByteBuffer.allocate(SIZE).put(1 << 20, old, 0, 8192).array());
    file("app/zeros", new byte[5000]);

    assertThat(transfer(from("app").channel(c -> c.authentication(method)), into("out")))
        .isBetween(8192L, 10_000L);

    assertArrived();
  }

  @Test
  void textIsCompressedAndNoiseIsNotInflated() throws Exception {
    file("app/text", "a line of text\n".repeat(100_000).getBytes(UTF_8));
    file("app/noise", 600_000);

    assertThat(transfer(from("app").compress(true), into("out"))).isBetween(600_000L, 610_000L);

    assertArrived();
  }

  @Test
  void hostsWithDifferentNeedsShareWhatTheyCan() throws Exception {
    file("app/both", 500_000);
    file("app/one", old);
    file("b/app/one", old);
    FileSender sender = send(from("app").waitFor(2).compress(true));

    FileReceiver empty = join(sender.link(), into("out"));
    join(sender.link(), into("b"));
    sender.awaitEnd();

    assertThat(sender.channel().stats().messageBytes()).isBetween(500_000L, 501_000L);
    assertThat(empty.progress().fetchedBytes()).isEqualTo(SIZE);
    assertThat(tree(dir.resolve("b"))).isEqualTo(tree(dir.resolve("out")));
    assertArrived();
  }

  /** Lays out a partial folder for the one file "image", as release 0.1.0 does. */
  private void leavePart(byte[] part, long size, long modifiedMillis) throws Exception {
    MessageDigest sha256 = MessageDigest.getInstance("SHA-256");
    String folder =
        "out/.mcquic-partial-v1-"
            + HexFormat.of().formatHex(sha256.digest("image\0".getBytes(UTF_8)), 0, 8);
    ByteBuffer list =
        ByteBuffer.allocate(33)
            .putInt(1)
            .putInt(-1)
            .putShort((short) 5)
            .put("image".getBytes(UTF_8));
    list.putLong(size).putLong(modifiedMillis).putShort((short) 0640);
    file(
        folder + "/state",
        ByteBuffer.allocate(40).putLong(42).put(sha256.digest(list.array())).array());
    file(folder + "/0.part", part);
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void partsOfAnEarlierReleaseAreKeptWhereTheyAreRight() throws Exception {
    byte[] content = Arrays.copyOf(old, 4 * CHUNK);
    Arrays.fill(content, CHUNK, CHUNK + 8192, (byte) 0);
    Path image = Files.setAttribute(file("image", content), "unix:mode", 0640);
    byte[] left = Arrays.copyOf(content, 4 * CHUNK + 10);
    left[CHUNK + 7]++;
    Arrays.fill(left, 2 * CHUNK, 3 * CHUNK, (byte) 0);
    leavePart(left, content.length, Files.getLastModifiedTime(image).toMillis());

    assertThat(receive(send(from("image")), into("out")).keptBytes()).isEqualTo(2L * CHUNK);

    assertThat(tree(dir.resolve("out"))).containsOnly(Map.entry("image", ByteBuffer.wrap(content)));
  }

  @Test
  void partsOfAnotherVersionAreNotThrownAway() throws Exception {
    file("image", withInsertion());
    leavePart(Arrays.copyOf(old, 2_000_000), SIZE, 0);

    assertThat(receive(send(from("image")), into("out")).keptBytes())
        .isBetween(1_900_000L, 2_000_000L);

    assertThat(tree(dir.resolve("out")))
        .containsOnly(Map.entry("image", ByteBuffer.wrap(withInsertion())));
  }
}
