package io.mcquic.bench.jmh;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mcquic.auth.AuthMethod;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SuiteTest {
  @TempDir Path folder;

  private static Sample sample(long sendNanos, long receiveNanos, long sendAllocated) {
    return new Sample(1000, 1, 1000, sendNanos, receiveNanos, sendAllocated, 0);
  }

  @Test
  void targetsAreJudgedOnMedians() {
    Verdicts verdicts = new Verdicts();
    verdicts.add(
        Target.CIPHER,
        List.of(sample(1000, 1000, 1065), sample(10, 10, 0), sample(5000, 5000, 9000)),
        Collections.nCopies(3, sample(660, 640, 1000)));
    assertThat(verdicts.table().toString().replaceAll(" +", " "))
        .containsPattern("MC_N / bare AES-GCM send 0.65 0.66 [0-9.]+ met 8 12.12")
        .containsPattern("MC_N / bare AES-GCM receive 0.65 0.64 [0-9.]+ missed")
        .contains("batch / MC_A receive 15 not measured")
        .containsPattern("per packet send 64 65 [0-9.]+ missed 1065 1000")
        .contains("per packet receive 64 0 0 met");
  }

  @Test
  void aGroupWritesItsRatiosBesideThePapers() throws IOException {
    Suite suite = new Suite(List.of("quick", "--out", folder.toString(), "loss"));
    Results results = new Results();
    for (Case measured : suite.cases()) {
      results.add(
          measured, List.of(sample(measured instanceof Case.Unicast ? 2000 : 1000, 4000, 0)));
    }
    suite.report(results, System.out);
    assertThat(folder.toFile().list())
        .containsExactlyInAnyOrder("loss.csv", "loss-send.png", "loss-receive.png");
    assertThat(Files.readAllLines(folder.resolve("loss.csv")))
        .contains("send,window 1000,5,8,2,0.058", "receive,window 100,1,2,1,");
  }

  @Test
  void fullFormMeasuresASlowCaseOnceAndAtFullSize() {
    Case slow = Case.messages(AuthMethod.STREAM, 100);
    assertThat(SuiteForm.FULL.bytes(slow)).isEqualTo(100_000_000);
    assertThat(SuiteForm.FULL.iterations(slow)).isEqualTo(1);
    assertThat(SuiteForm.QUICK.iterations(slow)).isEqualTo(5);
    assertThat(SuiteForm.FULL.iterations(Case.messages(AuthMethod.NONE, 100))).isEqualTo(5);
  }

  @Test
  void badArgumentsAreNamed() {
    assertThatThrownBy(() -> new Suite(List.of())).hasMessageContaining("quick or full");
    assertThatThrownBy(() -> new Suite(List.of("full", "los"))).hasMessageEndingWith(": los");
    assertThatThrownBy(() -> new Suite(List.of("full", "--out"))).hasMessageContaining("folder");
  }
}
