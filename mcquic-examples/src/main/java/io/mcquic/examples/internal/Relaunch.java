package io.mcquic.examples.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.sun.jna.NativeLibrary;
import com.sun.jna.StringArray;
import io.mcquic.examples.internal.files.RawArguments;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * Replaces a JVM that was started without options by one that suits a transfer, since a jar cannot
 * carry options. The process stays the same, with its id, streams and signals.
 *
 * <p>The JDK's cipher leaves a kilobyte of garbage for each packet. By default that is spread over
 * hundreds of megabytes, each page of which is faulted in and misses every cache. A young
 * generation of 8 MB is reused instead. docs/sockets.md has the gain.
 */
final class Relaunch {
  private static final List<String> OPTIONS =
      List.of(
          "-XX:+IgnoreUnrecognizedVMOptions",
          // The JVM's own warnings, as about absent huge pages, would go to standard output.
          "-Xlog:disable",
          "-XX:+UseSerialGC",
          "-Xmn8m",
          "-XX:+UseTransparentHugePages",
          "-XX:-UsePerfData",
          "-XX:CompileThresholdScaling=0.3");

  static final List<String> OPTION_VARIABLES =
      List.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS");

  private static final Set<String> FORMS = Set.of("send", "receive");

  private Relaunch() {}

  /** Returns only if the command is to run in this JVM. */
  static void ifUntuned() {
    boolean hasOptions = OPTION_VARIABLES.stream().anyMatch(name -> System.getenv(name) != null);
    if (hasOptions || !System.getProperty("java.vm.name", "").endsWith("Server VM")) {
      return;
    }
    try {
      List<String> words = new ArrayList<>(List.of(RawArguments.commandLine()));
      if (words.size() >= 4 && words.get(1).equals("-jar") && FORMS.contains(words.get(3))) {
        words.addAll(1, OPTIONS);
        execute(words);
      }
    } catch (IOException | RuntimeException | LinkageError e) {
      // Not Linux, or no native calls here: the transfer is only slower.
    }
  }

  private static void execute(List<String> words) throws IOException {
    // Or JNA would write to the home folder, and run ldconfig.
    System.setProperty("jna.tmpdir", System.getProperty("java.io.tmpdir"));
    System.setProperty("jna.platform.library.path", "");
    // By its real path, so that the process keeps its name.
    String java = Path.of("/proc/self/exe").toRealPath().toString();
    StringArray arguments = new StringArray(words.toArray(String[]::new), ISO_8859_1.name());
    NativeLibrary.getProcess().getFunction("execv").invokeInt(new Object[] {java, arguments});
  }
}
