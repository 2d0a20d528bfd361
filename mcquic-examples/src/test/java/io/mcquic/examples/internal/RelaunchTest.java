package io.mcquic.examples.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.jar.Attributes;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@EnabledOnOs(OS.LINUX)
class RelaunchTest {
  static final String JAVA = Path.of(System.getProperty("java.home"), "bin", "java").toString();

  @TempDir Path dir;

  /** Writes a jar that stands for mcquic.jar, which is built after the tests. */
  static String jarIn(Path folder) throws IOException {
    Manifest manifest = new Manifest();
    Attributes main = manifest.getMainAttributes();
    main.put(Attributes.Name.MANIFEST_VERSION, "1.0");
    main.put(Attributes.Name.MAIN_CLASS, Main.class.getName());
    main.put(
        Attributes.Name.CLASS_PATH,
        Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
            .map(entry -> Path.of(entry).toUri().toString())
            .collect(Collectors.joining(" ")));
    Path jar = folder.resolve("mcquic.jar");
    new JarOutputStream(Files.newOutputStream(jar), manifest).close();
    return jar.toString();
  }

  @Test
  void senderWithoutOptionsGetsOursInTheSameProcess() throws Exception {
    assertThat(commandLineOfSender())
        .containsOnlyOnce("-Xmn8m")
        .endsWith("send", "-", "--listen", "127.0.0.1:0");
  }

  @Test
  void anOptionOfTheUserLeavesTheJvmAsItIs() throws Exception {
    assertThat(commandLineOfSender("-XX:+UseG1GC")).startsWith(JAVA, "-XX:+UseG1GC", "-jar");
  }

  /** Runs a sender until it has printed its link, and ends it by a signal. */
  private List<String> commandLineOfSender(String... options) throws Exception {
    List<String> words = new ArrayList<>(List.of(JAVA));
    words.addAll(List.of(options));
    words.addAll(List.of("-jar", jarIn(dir), "send", "-", "--listen", "127.0.0.1:0"));
    ProcessBuilder builder = new ProcessBuilder(words);
    builder.environment().keySet().removeAll(Relaunch.OPTION_VARIABLES);
    Process sender = builder.redirectError(ProcessBuilder.Redirect.DISCARD).start();
    try {
      assertThat(sender.inputReader().readLine()).startsWith("mcquic://127.0.0.1:");
      String line = Files.readString(Path.of("/proc/" + sender.pid() + "/cmdline"), ISO_8859_1);
      sender.toHandle().destroy();
      assertThat(sender.waitFor(60, TimeUnit.SECONDS)).isTrue();
      assertThat(sender.exitValue()).isEqualTo(130);
      return List.of(line.split("\0"));
    } finally {
      sender.destroyForcibly();
    }
  }
}
