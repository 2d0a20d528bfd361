package io.mcquic.examples.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Files that cannot be read or written. The faults hold for root as for any other user. */
@EnabledOnOs(OS.LINUX)
@Tag("slow")
class DiskFaultTest extends Commands {
  private static final String TO_FULL_DEVICE = "exec \"$@\" >/dev/full";
  private static final String NO_SPACE =
      "mcquic: cannot write to standard output: No space left on device";

  /** Runs a program without the capabilities by which root ignores permissions. */
  private static final String WITHOUT_OVERRIDE =
      "setpriv --inh-caps=-all --bounding-set=-dac_override,-dac_read_search";

  enum Change {
    REWRITTEN,
    SHRUNK,
    DELETED,
    MADE_A_FOLDER;

    void applyTo(Path file) throws IOException {
      FileTime listed = Files.getLastModifiedTime(file);
      switch (this) {
        case REWRITTEN ->
            Files.setLastModifiedTime(Files.write(file, new byte[1000]), FileTime.fromMillis(5000));
        case SHRUNK -> Files.setLastModifiedTime(Files.write(file, new byte[999]), listed);
        case DELETED -> Files.delete(file);
        case MADE_A_FOLDER -> {
          Files.delete(file);
          Files.createDirectory(file);
        }
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "REWRITTEN, false, %s changed during the transfer",
    "SHRUNK, false, %s changed during the transfer",
    "DELETED, false, cannot read %s: no such file",
    "DELETED, true, cannot read %s: no such file",
    "MADE_A_FOLDER, false, cannot read %s:"
  })
  void sourceThatChangesFailsBothEnds(Change change, boolean late, String cause) throws Exception {
    Path file = file("file", 1000);
    Run sender = offer(file, late);
    change.applyTo(file);

    Run receiver = receive(sender, dir.resolve("out"));

    receiver.exits(1);
    if (late) {
      sender.pressCtrlC();
    }
    assertThat(sender.fails(3)).contains(cause.formatted(file));
    assertThat(receiver.fails(1)).contains("the sender left out 1 file: " + cause.formatted(file));
    assertThat(dir.resolve("out")).isEmptyDirectory();
  }

  @ParameterizedTest
  @ValueSource(strings = {"in/folder/file", "in/folder"})
  void sourceWithoutPermissionIsRefusedBeforeALink(String name) throws Exception {
    file("in/folder/file", 1);
    Path closed = Files.setPosixFilePermissions(dir.resolve(name), Set.of());
    String prefix = Files.isReadable(closed) ? WITHOUT_OVERRIDE : "";
    Process probe =
        new ProcessBuilder("sh", "-c", prefix + " test ! -r \"$0\"", closed.toString()).start();
    assumeTrue(probe.waitFor() == 0, "root cannot give up its capabilities here");

    Run sender =
        runInShell(
            "exec " + prefix + " \"$@\"", "send", dir.resolve("in"), "--listen", "127.0.0.1:0");

    assertThat(sender.fails(3)).isEqualTo("mcquic: cannot read " + closed + ": permission denied");
    assertThat(sender.out.text()).isEmpty();
  }

  /** A limit on the size of files fails the same write as a full disk does. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void receiverWithoutRoomKeepsItsPartsAndTellsTheSender(boolean late) throws Exception {
    Run sender = offer(file("file", 3_000_000), late);

    // That is 1 or 2 MiB by the shell, which leaves room for unpacking the native libraries.
    Run receiver =
        runInShell("ulimit -f 2048 && exec \"$@\"", "receive", sender.link(), "--out", "out");

    assertThat(receiver.fails(3)).isEqualTo("mcquic: cannot write file: File too large");
    assertThat(dir.resolve("out"))
        .isDirectoryContaining("glob:**/.mcquic-partial-*")
        .isDirectoryNotContaining("glob:**/file");
    if (late) {
      sender.pressCtrlC();
    }
    assertThat(sender.fails(1)).contains("1 of 1 receiver failed");
    assertThat(sender.err.text()).contains("failed: cannot write file: File too large");
  }

  @Test
  void pipeIntoAFullDeviceFailsBothEnds() throws Exception {
    Run sender = sendWith(new ByteArrayInputStream(bytes(10, 1)), "-");

    Run receiver = runInShell(TO_FULL_DEVICE, "receive", sender.link(), "--out", "-");

    assertThat(receiver.fails(3)).isEqualTo(NO_SPACE);
    assertThat(sender.fails(1)).contains("1 of 1 receiver failed");
  }

  @ParameterizedTest
  @ValueSource(strings = {"send - --listen 127.0.0.1:0", "--version"})
  void resultThatCannotBePrintedIsAFailure(String words) throws Exception {
    assertThat(runInShell(TO_FULL_DEVICE, (Object[]) words.split(" ")).fails(3))
        .isEqualTo(NO_SPACE);
  }

  /** Returns a sender that has listed a file. A receiver that is late has to fetch it. */
  private Run offer(Path file, boolean late) throws InterruptedException {
    Run sender = late ? send(file, "--wait-for", 0, "--serve") : send(file);
    sender.err.await(late ? "serving latecomers" : "waiting for");
    return sender;
  }
}
