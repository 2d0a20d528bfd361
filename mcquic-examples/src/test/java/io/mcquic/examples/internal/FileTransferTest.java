package io.mcquic.examples.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Files from one command to others. */
class FileTransferTest extends Commands {
  @ParameterizedTest
  @ValueSource(strings = {"batch", "none", "stream"})
  void folderArrivesAsItWas(String auth) throws Exception {
    Path script = file("in/set/run me.sh", 700_000);
    Files.setPosixFilePermissions(script, PosixFilePermissions.fromString("rwx------"));
    Files.setLastModifiedTime(script, FileTime.fromMillis(1_000_000_000_000L));
    file("in/set/empty", 0);
    file("in/exactly a chunk", 256 << 10);
    for (int i = 0; i < 100; i++) {
      file("in/set/small/" + i, i * 37);
    }
    Files.createDirectories(dir.resolve("in/set/hollow/inside"));
    Run sender =
        send(
            dir.resolve("in/set/."),
            dir.resolve("in/exactly a chunk"),
            "--wait-for",
            2,
            "--auth",
            auth);

    Run first = receive(sender, dir.resolve("a"));
    Run second =
        run(
            "receive",
            "'" + sender.link() + "'\r\n",
            "--out",
            dir.resolve("b/new"),
            "--no-multicast",
            "--json");

    assertThat(first.exits(0).json().get("fetchedBytes").asLong()).isZero();
    assertThat(second.exits(0).json().get("multicastBytes").asLong()).isZero();
    assertThat(sender.exits(0).json().get("receivers").findValuesAsText("ok"))
        .containsExactly("true", "true");
    assertThat(tree(dir.resolve("a")))
        .isEqualTo(tree(dir.resolve("in")))
        .isEqualTo(tree(dir.resolve("b/new")));
    Path copy = dir.resolve("a/set/run me.sh");
    assertThat(Files.getPosixFilePermissions(copy))
        .isEqualTo(Files.getPosixFilePermissions(script));
    assertThat(Files.getLastModifiedTime(copy)).isEqualTo(Files.getLastModifiedTime(script));
  }

  @Test
  void dryRunPrintsWhatTheOptionsThenDo() throws Exception {
    file("in/new", 1000);
    file("in/debug.log", 1);
    file("out/in/old", 1);
    Run sender = send(dir.resolve("in"), "--compress", "--exclude", "*.log");

    Run dry =
        run("receive", sender.link(), "--out", dir.resolve("out"), "--delete", "--dry-run")
            .exits(0);
    assertThat(dry.out.text().lines()).contains("create in/new", "delete in/old");
    assertThat(tree(dir.resolve("out"))).containsOnlyKeys("in/", "in/old");

    receive(sender, dir.resolve("out"), "--delete", "--no-sync").exits(0);
    assertThat(tree(dir.resolve("out"))).containsOnlyKeys("in/", "in/new");
    assertThat(sender.exits(0).json().get("receivers")).hasSize(1);
  }

  @Test
  void nothingButAnEmptyFolderArrives() throws Exception {
    Run sender = send(Files.createDirectory(dir.resolve("hollow")));

    receive(sender, dir.resolve("out")).exits(0);

    sender.exits(0);
    assertThat(tree(dir.resolve("out"))).containsOnlyKeys("hollow/");
  }

  @Test
  void latecomerFetchesEverythingAndASecondRunFetchesNothing() throws Exception {
    Path file = file("file", 900_000);
    Run sender = send(file, "--wait-for", 0, "--serve");
    sender.err.await("serving latecomers");

    Run late = receive(sender, dir.resolve("out")).exits(0);
    Run again = receive(sender, dir.resolve("out")).exits(0);

    assertThat(late.json().get("fetchedBytes").asLong()).isEqualTo(900_000);
    assertThat(again.json().get("fetchedBytes").asLong()).isZero();
    assertThat(dir.resolve("out/file")).hasSameBinaryContentAs(file);
    assertThat(sender.pressCtrlC().exits(0).err.text()).contains("confirmed 900.0 kB");
  }

  @Test
  void fileThatDiffersIsReplacedOnlyOnRequest() throws Exception {
    Path file = file("in/file", 1000);
    Path existing = file("out/file", 1000);
    byte[] before = Files.readAllBytes(existing);

    Run sender = send(file);
    assertThat(receive(sender, dir.resolve("out")).fails(3)).contains("file exists", "--overwrite");
    assertThat(sender.fails(1)).contains("1 of 1 receiver failed");
    assertThat(sender.err.text()).contains("failed: " + existing + " exists");
    assertThat(tree(dir.resolve("out"))).containsOnly(Map.entry("file", ByteBuffer.wrap(before)));

    receive(send(file), dir.resolve("out"), "--overwrite").exits(0);
    assertThat(existing).hasSameBinaryContentAs(file);
  }

  @Test
  void downloadIsKeptWhenItsNameIsTakenMeanwhile() throws Exception {
    Path file = file("in/file", 900_000);
    Path obstacle = dir.resolve("out/file");
    Run sender = send(file, "--serve");
    sender.err.on("sending 1 file", () -> assertThat(obstacle.toFile().mkdir()).isTrue());
    assertThat(receive(sender, dir.resolve("out")).fails(3)).contains("move it away");

    Files.delete(obstacle);
    Run again = receive(sender, dir.resolve("out")).exits(0);

    assertThat(again.json().get("keptBytes").asLong()).isEqualTo(900_000);
    assertThat(obstacle).hasSameBinaryContentAs(file);
  }

  @Test
  void senderHearsThatItsListOfFilesWasRefused() throws Exception {
    Run sender = send(file(".mcquic-partial-x", 1));

    assertThat(receive(sender, dir.resolve("out")).fails(3)).contains("kept for partial files");
    assertThat(sender.exits(1).err.text()).contains("failed: refused the name");
  }

  @Test
  void linksInTheTargetAreNeverFollowed() throws Exception {
    Path file = file("in/folder/file", 10);
    Path outside = file("outside/file", 20).getParent();
    Map<String, ByteBuffer> before = tree(outside);
    Files.createSymbolicLink(Files.createDirectory(dir.resolve("a")).resolve("folder"), outside);
    Files.createSymbolicLink(
        Files.createDirectories(dir.resolve("b/folder")).resolve("file"), outside.resolve("file"));
    Run sender = send(file.getParent(), "--wait-for", 2);

    Run throughFolder = receive(sender, dir.resolve("a"), "--overwrite");
    Run ontoLink = receive(sender, dir.resolve("b"), "--overwrite");

    assertThat(throughFolder.fails(3)).contains("folder is a symbolic link");
    ontoLink.exits(0);
    assertThat(dir.resolve("b/folder/file")).hasSameBinaryContentAs(file);
    assertThat(tree(outside)).isEqualTo(before);
  }

  @Test
  void controlCharactersInNamesAreNotPrinted() throws Exception {
    String name = "a\033[2J\nb";
    file("out/" + name, 1);
    Run sender = send(file(name, 2));

    Run receiver = receive(sender, dir.resolve("out"));

    assertThat(receiver.fails(3)).contains("a\\u001b[2J\\u000ab exists");
    assertThat(receiver.json().get("error").asText()).contains(name);
    assertThat(sender.exits(1).err.text() + sender.out.text() + receiver.out.text())
        .doesNotContain("\033");
  }

  @Test
  void namesInAnyScriptSurviveTheCLocale() throws Exception {
    Path source = Path.of(URI.create(dir.toUri() + "in/%E6%97%A5%E6%9C%AC%20%C3%A9/latin1-%E9"));
    Files.createDirectories(source.getParent());
    Files.write(source, bytes(10, 1));
    Run sender = send(dir.resolve("in"));

    // The shell spells the folder's name, since this JVM may be unable to.
    runInShell("exec \"$@\" --out \"$(printf '\\303\\266')\"", "receive", sender.link()).exits(0);

    assertThat(tree(Path.of(URI.create(dir.toUri() + "%C3%B6/in"))))
        .hasSize(2)
        .isEqualTo(tree(dir.resolve("in")));
  }
}
