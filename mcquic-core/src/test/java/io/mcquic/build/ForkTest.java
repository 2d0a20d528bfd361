package io.mcquic.build;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ForkTest {
  private static List<Seam> without(String reason) {
    return Seams.TABLE.stream().filter(seam -> !seam.reason().startsWith(reason)).toList();
  }

  @Test
  void givesTheSameBytesEveryTimeAndNoTraceOfTheOldNames() {
    Map<String, byte[]> first = Fork.build(Roots.OURS, Seams.TABLE);
    Map<String, byte[]> second = Fork.build(Roots.OURS, Seams.TABLE);
    assertThat(first.keySet())
        .isEqualTo(second.keySet())
        .allMatch(name -> name.startsWith("io/mcquic/internal/kwik/"));
    first.forEach(
        (name, bytes) -> {
          assertThat(Arrays.equals(bytes, second.get(name))).as(name).isTrue();
          assertThat(new String(bytes, StandardCharsets.ISO_8859_1).contains("tech/kwik/"))
              .as(name)
              .isFalse();
        });
  }

  @Test
  void leavesOutWhatNothingLeadsTo() {
    Map<String, byte[]> classes = Fork.build(Roots.OURS, Seams.TABLE);
    assertThat(classes.keySet()).noneMatch(name -> name.endsWith("/DropDuplicatePacketsFilter"));
    assertThat(
            new String(
                classes.get("io/mcquic/internal/kwik/core/impl/QuicClientConnectionImpl"),
                StandardCharsets.ISO_8859_1))
        .contains("startHandshake")
        .doesNotContain("receiveAndProcessPackets");
  }

  @Test
  void failsWhenASeamMatchesAnotherNumberOfTimes() {
    List<Seam> seams = new ArrayList<>(Seams.TABLE);
    seams.add(
        Edits.open(
            "a method that is gone", 1, "tech/kwik/core/impl/QuicConnectionImpl", "noSuchMethod"));
    assertThatThrownBy(() -> Fork.build(Roots.OURS, seams))
        .hasMessageContaining("matched 0 times, not 1: a method that is gone");
  }

  @Test
  void failsWhenAThreadOrOutputIsLeft() {
    assertThatThrownBy(() -> Fork.build(Roots.OURS, without("Timers and callbacks")))
        .hasMessageContaining("uses java/util/concurrent/Executors.");
    assertThatThrownBy(() -> Fork.build(Roots.OURS, without("agent15 can print")))
        .hasMessageContaining("uses java/lang/System.out");
  }
}
