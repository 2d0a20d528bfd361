package io.mcquic.bench.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each target's resource holds inputs from a long run of Jazzer, one to a line, in Base64. */
class FuzzTest {
  private static final List<Class<?>> TARGETS =
      List.of(FrameFuzzer.class, ReceiverFuzzer.class, SourceFuzzer.class);

  /** Lets the first byte pick the target, since Jazzer takes seconds to start. */
  public static final class AnyTarget {
    private AnyTarget() {}

    public static void fuzzerTestOneInput(byte[] data) {
      Input input = new Input(data);
      byte[] rest = Arrays.copyOfRange(data, Math.min(1, data.length), data.length);
      switch (input.below(3)) {
        case 0 -> FrameFuzzer.fuzzerTestOneInput(rest);
        case 1 -> ReceiverFuzzer.fuzzerTestOneInput(rest);
        default -> SourceFuzzer.fuzzerTestOneInput(rest);
      }
    }
  }

  private static List<byte[]> corpus(Class<?> target) throws IOException {
    try (InputStream in = target.getResourceAsStream(target.getSimpleName() + ".txt")) {
      return new String(in.readAllBytes(), UTF_8).lines().map(Base64.getDecoder()::decode).toList();
    }
  }

  @ParameterizedTest
  @ValueSource(classes = {FrameFuzzer.class, ReceiverFuzzer.class, SourceFuzzer.class})
  void inputsFoundEarlierDoNoHarm(Class<?> target) throws Exception {
    Method run = target.getMethod("fuzzerTestOneInput", byte[].class);

    assertThat(corpus(target)).isNotEmpty().allSatisfy(input -> run.invoke(null, (Object) input));
  }

  @Test
  @Tag("slow")
  void shortSeededRunFindsNothing(@TempDir Path folder) throws Exception {
    assumeTrue(
        System.getProperty("os.name").equals("Linux"),
        "Jazzer's native driver is only run on Linux");
    Path inputs = Files.createDirectory(folder.resolve("inputs"));
    int count = 0;
    for (int i = 0; i < TARGETS.size(); i++) {
      for (byte[] input : corpus(TARGETS.get(i)).subList(0, 40)) {
        Files.write(
            inputs.resolve("input" + count++),
            ByteBuffer.allocate(1 + input.length).put((byte) i).put(input).array());
      }
    }
    int runs = count + 1000;
    Path log = folder.resolve("log");
    Process jazzer =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-cp",
                System.getProperty("java.class.path"),
                "com.code_intelligence.jazzer.Jazzer",
                "--target_class=" + AnyTarget.class.getName(),
                "--instrumentation_includes=io.mcquic.internal.**",
                "--custom_hook_includes=io.mcquic.internal.**",
                "-seed=1",
                "-runs=" + runs,
                "-max_len=300",
                inputs.toString())
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      int status = jazzer.waitFor();
      String output = Files.readString(log, StandardCharsets.ISO_8859_1);

      assertThat(status).as(output).isZero();
      assertThat(output).contains("Done " + runs + " runs");
    } finally {
      jazzer.destroyForcibly();
    }
  }
}
