package io.mcquic.examples.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.jar.Attributes;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

@EnabledOnOs(OS.LINUX)
@Tag("slow")
class ProcessTest extends Commands {
  static final String JAVA = Path.of(System.getProperty("java.home"), "bin", "java").toString();

  /** Writes a jar that stands for mcquic.jar, which is built after the tests. */
  static String jarIn(Path folder) throws IOException {
    Manifest manifest = new Manifest();
    Attributes main = manifest.getMainAttributes();
    main.put(Attributes.Name.MANIFEST_VERSION, "1.0");
    main.put(Attributes.Name.MAIN_CLASS, Main.class.getName());
    main.putValue("Add-Opens", "java.base/java.io java.base/sun.nio.ch");
    main.put(
        Attributes.Name.CLASS_PATH,
        Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
            .map(entry -> Path.of(entry).toUri().toString())
            .collect(Collectors.joining(" ")));
    Path jar = folder.resolve("mcquic.jar");
    if (!Files.exists(jar)) {
      new JarOutputStream(Files.newOutputStream(jar), manifest).close();
    }
    return jar.toString();
  }

  private final List<Process> processes = new ArrayList<>();

  /** Starts the command under the C locale, as a shell script's {@code "$@"}. */
  private Process start(String script, String... args) throws IOException {
    List<String> words =
        new ArrayList<>(List.of("sh", "-c", script, "sh", JAVA, "-jar", jarIn(dir)));
    words.addAll(List.of(args));
    ProcessBuilder builder = new ProcessBuilder(words).directory(dir.toFile());
    builder.environment().put("LC_ALL", "C");
    processes.add(builder.start());
    return processes.get(processes.size() - 1);
  }

  @AfterEach
  void killAll() throws InterruptedException {
    for (Process process : processes) {
      process.destroyForcibly().waitFor();
    }
  }

  private static void awaitLine(Process process, String text) {
    assertThat(process.errorReader().lines().anyMatch(line -> line.contains(text)))
        .as(text)
        .isTrue();
  }

  @Test
  void signalEndsASenderWithTheCodeOfAnInterruption() throws Exception {
    Process sender = start("exec \"$@\"", "send", "-", "--listen", "127.0.0.1:0");
    assertThat(sender.inputReader().readLine()).startsWith("mcquic://127.0.0.1:");

    sender.toHandle().destroy();

    assertThat(sender.waitFor()).isEqualTo(130);
  }

  @Test
  void relayWithALastingLinkKeepsItsReceiversOverSigterm() throws Exception {
    String keytool = Path.of(JAVA).resolveSibling("keytool").toString();
    String store = dir.resolve("id.p12").toString();
    String make = " -genkeypair -keyalg EC -dname CN=a -storepass secret -keystore id.p12";
    assertThat(
            new ProcessBuilder("sh", "-c", "\"$0\"" + make, keytool)
                .directory(dir.toFile())
                .start()
                .waitFor())
        .isZero();
    assertThat(send("-", "--cert", store).fails(3)).contains("MCQUIC_CERT_PASSWORD");
    String listen;
    try (DatagramSocket free = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      listen = "127.0.0.1:" + free.getLocalPort();
    }
    String script = "MCQUIC_CERT_PASSWORD=secret exec \"$@\"";
    String[] relay = {
      "send", "udp://127.0.0.1:0", "--listen", listen, "--cert", store, "--token", "a$$b"
    };
    Process first = start(script, relay);
    String link = first.inputReader().readLine();
    assertThat(link).endsWith("token=a%24%24b");
    Run receiver = run("receive", link, "--out", "-", "--patience", "1h");
    receiver.err.await("joined");

    first.toHandle().destroy();

    assertThat(first.waitFor()).isZero();
    receiver.err.await("the sender is restarting");
    assertThat(start(script, relay).inputReader().readLine()).isEqualTo(link);
    receiver.err.await("sender restarted");
    receiver.pressCtrlC().exits(0);
  }

  @Test
  void tokensAreTakenAsTheyAreOrRefused() throws Exception {
    String[] send = {"send", "-", "--listen", "127.0.0.1:0"};
    Process variable = start("MCQUIC_TOKEN=$(printf '\\320\\266$$') exec \"$@\"", send);
    Process option = start("exec \"$@\" --token $(printf 'caf\\303\\251')", send);
    Run latin = runInShell("exec \"$@\" --token $(printf 'caf\\351')", (Object[]) send);

    assertThat(variable.inputReader().readLine()).endsWith("token=%D0%B6%24%24");
    assertThat(option.inputReader().readLine()).endsWith("token=caf%C3%A9");
    assertThat(latin.fails(2)).contains("could not be read as text");
  }

  @Test
  void bothEndsWorkInAFolderThatTheLocaleCannotSpell() throws Exception {
    String enter = "f=$(printf 'M\\303\\272sica'); mkdir -p $f && cd $f && ";
    Process sender =
        start(enter + "echo x >song && exec \"$@\"", "send", "song", "--listen", "127.0.0.1:0");

    runInShell(
            enter + "\"$@\" && cmp song out/song",
            "receive",
            sender.inputReader().readLine(),
            "--out",
            "out")
        .exits(0);

    assertThat(sender.waitFor()).isZero();
  }

  @Test
  void smallRuntimeWorksOrNamesItsMissingModule() throws Exception {
    String limited = "java=$1; shift; exec \"$java\" --limit-modules jdk.crypto.ec%s \"$@\"";
    Object[] demo = {"demo", "--receivers", 1, "--size", "10k"};

    assertThat(runInShell(limited.formatted(""), demo).fails(3)).contains("java.logging");
    runInShell(limited.formatted(",java.logging"), demo).exits(0);
  }

  @Test
  void threadDumpStaysOutOfTheData() throws Exception {
    try (PipedOutputStream typing = new PipedOutputStream()) {
      Run sender = sendWith(new PipedInputStream(typing), "-");
      Process receiver = start("exec \"$@\" >data", "receive", sender.link(), "--out", "-");
      awaitLine(receiver, "joined");

      assertThat(new ProcessBuilder("sh", "-c", "kill -QUIT " + receiver.pid()).start().waitFor())
          .isZero();
      awaitLine(receiver, "Full thread dump");
      typing.write('x');
      typing.close();

      awaitLine(receiver, "JNI global refs");
      assertThat(receiver.waitFor()).isZero();
      assertThat(dir.resolve("data")).hasContent("x");
    }
  }

  @Test
  void closedStreamsAreErrors() throws Exception {
    Object[] send = {"send", "-", "--listen", "127.0.0.1:0"};

    assertThat(runInShell("exec \"$@\" <&-", send).fails(3))
        .contains("standard input: it is closed");
    assertThat(runInShell("exec \"$@\" >&-", send).fails(3)).contains("standard output");
  }

  /** As on Ctrl-C, the input ends at the very moment of the signal. */
  @Test
  void pipeThatASignalCutsShortFailsItsReceiver() throws Exception {
    Process sender =
        new ProcessBuilder(JAVA, "-jar", jarIn(dir), "send", "-", "--listen", "127.0.0.1:0")
            .redirectError(ProcessBuilder.Redirect.DISCARD)
            .start();
    try {
      Run receiver =
          new Run(
              InputStream.nullInputStream(),
              "receive",
              sender.inputReader().readLine(),
              "--out",
              "-");
      sender.getOutputStream().write("the first half".getBytes(UTF_8));
      sender.getOutputStream().flush();
      receiver.out.await("half");

      sender.getOutputStream().close();
      sender.toHandle().destroy();

      assertThat(receiver.fails(1)).contains("the sender stopped: interrupted");
    } finally {
      sender.destroyForcibly();
    }
  }
}
