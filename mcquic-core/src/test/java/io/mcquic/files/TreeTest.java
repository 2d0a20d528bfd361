package io.mcquic.files;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.files.TransferException.Kind;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** Links, metadata, and what is left out or deleted. */
@EnabledOnOs(OS.LINUX)
class TreeTest extends Folders {
  /** The shell makes what the JDK cannot. */
  private String sh(String script) throws Exception {
    Process shell =
        new ProcessBuilder("sh", "-ec", script)
            .directory(dir.toFile())
            .redirectErrorStream(true)
            .start();
    String output = new String(shell.getInputStream().readAllBytes(), StandardCharsets.ISO_8859_1);
    assertThat(shell.waitFor()).as(output).isZero();
    return output;
  }

  private String listing(String folder) throws Exception {
    return sh(
        "cd "
            + folder
            + "; find . -printf '%p %y %m %l %Ts\\n' -type f -printf '%p %n %s %T@\\n' | LC_ALL=C sort");
  }

  private List<String> changes(FileSender sender, FileReceiver.Builder builder) throws Exception {
    List<String> changes = new ArrayList<>();
    receive(sender, builder.dryRun(change -> changes.add(change.kind() + " " + change.path())));
    return changes;
  }

  @Test
  void linksModesAndTimesArriveAndFollowTheSource() throws Exception {
    sh(
        """
        mkdir -p app/closed app/tmp; cd app; echo a > closed/a; echo b > b; : > empty; ln closed/a hard; ln empty tmp/empty
        ln -s closed/ slash; ln -s /nowhere dangling; ln -s ../.. up; ln -s "$(printf 'x/\\351/')" odd; ln -s / root
        chmod 444 closed/a; chmod 666 b; chmod 555 closed; chmod 1777 tmp; touch -h -d 2001-02-03 closed slash tmp .
        """);
    assertThat(transfer(from("app"), into("out"))).isLessThan(100);
    assertThat(listing("out/app")).isEqualTo(listing("app"));
    assertThat(changes(send(from("app")), into("out"))).isEmpty();

    sh(
        "cd app; chmod 755 closed b; echo new > closed/new; chmod 500 closed; touch -h -d 2002-01-01 b up");
    transfer(from("app"), into("out"));
    assertThat(listing("out/app")).isEqualTo(listing("app"));

    sh("cd app; chmod 644 hard; echo other > hard; ln -sfn b dangling");
    failure(join(send(from("app")).link(), into("out")), Kind.ALREADY_EXISTS);
    transfer(from("app"), into("out").overwrite(true));
    assertThat(listing("out/app")).isEqualTo(listing("app"));
    assertThat(dir.resolve("out/app/closed/a")).hasContent("other");
  }

  @Test
  void setuidIsDropped() throws Exception {
    sh("echo x > tool; chmod 6755 tool");

    transfer(from("tool"), into("out"));

    assertThat(sh("stat -c %a out/tool")).isEqualTo("755\n");
  }

  @Test
  void linkOfAnEarlierTransferLeadsNoWriteOutside() throws Exception {
    sh(
        "mkdir app outside; echo mine > outside/file; chmod 600 outside/file; ln -s ../../outside app/d; ln -s ../../outside/file app/f");
    String before = listing("outside");
    transfer(from("app"), into("out"));
    sh("cd app; rm d f; mkdir d; echo evil > d/file; echo evil > f");

    assertThat(
            failure(join(send(from("app")).link(), into("out").overwrite(true)), Kind.DESTINATION))
        .contains("d is a symbolic link");
    transfer(from("app"), into("out").overwrite(true).delete(true));

    assertThat(listing("out/app")).isEqualTo(listing("app"));
    assertThat(listing("outside")).isEqualTo(before);
  }

  @Test
  void dryRunTellsWhatDeleteThenDoes() throws Exception {
    sh(
        """
        mkdir -p app/cache outside; cd app; echo 1 > same; echo 1 > mode; echo 1 > changed; echo 1 > kind; echo 1 > a.log; echo 1 > cache/x
        cd ..; mkdir out; cp -a app out; echo 2 > app/changed; echo 1 > app/new; chmod +x app/mode; echo 1 > outside/file
        cd out; echo 1 > beside; cd app; mkdir -p gone/sub logs; echo 1 > gone/sub/x; echo 1 > logs/mine.log; chmod 555 gone/sub
        rm kind; mkdir -p kind/inside; ln -s ../../outside link; touch -r ../../app .
        """);
    String before = listing("out");
    FileSender sender = send(from("app").exclude("*.log").exclude("cache/"));

    assertThat(changes(sender, into("out").overwrite(true).delete(true)))
        .containsExactlyInAnyOrder(
            "REPLACE app/changed",
            "REPLACE app/kind",
            "UPDATE app/mode",
            "CREATE app/new",
            "DELETE app/gone/sub/x",
            "DELETE app/gone/sub/",
            "DELETE app/gone/",
            "DELETE app/link");
    assertThat(changes(sender, into("nowhere")))
        .hasSize(6)
        .allMatch(line -> line.startsWith("CREATE"));
    assertThat(dir.resolve("nowhere")).doesNotExist();
    assertThat(listing("out")).isEqualTo(before);
    assertThat(sender.receivers()).isEmpty();

    receive(sender, into("out").overwrite(true).delete(true));
    assertThat(tree(dir.resolve("out")))
        .containsOnlyKeys(
            "beside",
            "app",
            "app/same",
            "app/mode",
            "app/changed",
            "app/kind",
            "app/new",
            "app/a.log",
            "app/cache",
            "app/cache/x",
            "app/logs",
            "app/logs/mine.log");
    assertThat(dir.resolve("outside/file")).exists();
  }

  @Test
  void fileThatGrowsIsNamedAndTheRestArrivesWithNothingDeleted() throws Exception {
    sh(
        "mkdir -p app out/app; echo a > app/a; echo 1 > app/log; ln app/log app/twin; echo z > app/z; echo old > out/app/log; echo x > out/app/stray");
    FileSender sender = send(from("app"));
    sh("echo 2 >> app/log");

    FileReceiver receiver = join(sender.link(), into("out").overwrite(true).delete(true));

    assertThat(failure(receiver, Kind.INCOMPLETE)).contains("1 file", "log changed");
    assertThat(failure(sender, Kind.SOURCE)).contains("1 file", "log changed");
    assertThat(sh("cd out; ls -A; grep . app/*"))
        .isEqualTo("app\napp/a:a\napp/log:old\napp/stray:x\napp/z:z\n");
  }

  @Test
  void newInodeAloneIsNoChange() throws Exception {
    Path file = file("file", 1000);
    FileSender sender = send(from("file"));
    sh("cp -p file copy; mv copy file");

    receive(sender, into("out"));

    assertThat(dir.resolve("out/file")).hasSameBinaryContentAs(file);
  }

  @Test
  void whatHasNoSizeIsSentByName() throws Exception {
    sh("mkfifo fifo; (echo through > fifo) >/dev/null 2>&1 &");

    transfer(FileSender.builder(dir.resolve("fifo"), Path.of("/proc/version")), into("out"));

    assertThat(dir.resolve("out/fifo")).hasContent("through");
    assertThat(dir.resolve("out/version")).hasContent(sh("cat /proc/version"));
  }

  /** A zip file stands in for Windows: it has no modes, and its names are Unicode. */
  @Test
  void systemWithoutModesGivesTheUsualOnesAndItsNamesAsTheyAre() throws Exception {
    try (FileSystem zip =
        FileSystems.newFileSystem(dir.resolve("a.zip"), Map.of("create", "true"))) {
      Files.writeString(Files.createDirectory(zip.getPath("/app")).resolve("e\u0301"), "x");

      transfer(FileSender.builder(zip.getPath("/app")), into("out"));
    }

    assertThat(sh("stat -c %a out/app \"$(printf 'out/app/e\\314\\201')\""))
        .isEqualTo(sh("mkdir d; : > f; stat -c %a d f"));
  }

  @Test
  void pathThatWouldBeTooLongIsRefusedBeforeAnyData() throws Exception {
    String name = "/" + "n".repeat(250);
    file("app" + name.repeat(15), 1);

    FileReceiver receiver = join(send(from("app")).link(), into("out" + name.repeat(2)));

    assertThat(failure(receiver, Kind.DESTINATION)).contains("longer than 4095");
    assertThat(dir.resolve("out")).doesNotExist();
  }
}
