package io.mcquic.examples.internal;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/** Runs commands on loopback, and ends them after the test. */
public abstract class Commands {
  @TempDir protected Path dir;
  private final List<Run> runs = new ArrayList<>();

  protected Run run(Object... args) {
    return runWith(InputStream.nullInputStream(), args);
  }

  protected Run runWith(InputStream in, Object... args) {
    Run run = new Run(in, Arrays.stream(args).map(String::valueOf).toArray(String[]::new));
    runs.add(run);
    return run;
  }

  /** Runs the command in a JVM of its own under the C locale, as a shell script's {@code "$@"}. */
  protected Run runInShell(String script, Object... args) throws IOException {
    List<String> words =
        new ArrayList<>(
            List.of("sh", "-c", script, "sh", ProcessTest.JAVA, "-jar", ProcessTest.jarIn(dir)));
    Arrays.stream(args).map(String::valueOf).forEach(words::add);
    ProcessBuilder builder = new ProcessBuilder(words).directory(dir.toFile());
    builder.environment().put("LC_ALL", "C");
    Run run = new Run(builder.start());
    runs.add(run);
    return run;
  }

  protected Run send(Object... args) {
    return sendWith(InputStream.nullInputStream(), args);
  }

  protected Run sendWith(InputStream in, Object... args) {
    return runWith(
        in,
        Stream.concat(
                Stream.of("send", "--listen", "127.0.0.1:0", "--ttl", 0, "--json"),
                Arrays.stream(args))
            .toArray());
  }

  protected Run receive(Run sender, Object out, Object... more) throws InterruptedException {
    return run(
        Stream.concat(
                Stream.of("receive", sender.link(), "--json", "--out", out), Arrays.stream(more))
            .toArray());
  }

  protected Path file(String name, int size) throws IOException {
    Path file = dir.resolve(name);
    Files.createDirectories(file.getParent());
    return Files.write(file, bytes(size, name.hashCode()));
  }

  protected static byte[] bytes(int size, long seed) {
    byte[] bytes = new byte[size];
    new SplittableRandom(seed).nextBytes(bytes);
    return bytes;
  }

  /** Returns each entry below a folder by its encoded path, with a file's content. */
  protected static Map<String, ByteBuffer> tree(Path folder) throws IOException {
    Map<String, ByteBuffer> tree = new TreeMap<>();
    try (Stream<Path> all = Files.walk(folder)) {
      for (Path path : all.skip(1).toList()) {
        byte[] content = Files.isDirectory(path) ? new byte[0] : Files.readAllBytes(path);
        tree.put(folder.toUri().relativize(path.toUri()).toASCIIString(), ByteBuffer.wrap(content));
      }
    }
    return tree;
  }

  @AfterEach
  void stopRuns() throws InterruptedException {
    for (Run run : runs) {
      run.stop();
    }
  }
}
