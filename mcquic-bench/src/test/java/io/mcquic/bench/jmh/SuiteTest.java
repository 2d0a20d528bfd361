package io.mcquic.bench.jmh;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mcquic.auth.AuthMethod;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SuiteTest {
  @TempDir Path folder;

  private static Meter iteration(long sendNanos, long receiveNanos, long sendAllocated) {
    Meter meter = new Meter();
    meter.payloadBytes = meter.wireBytes = 1000;
    meter.packets = 1;
    meter.sendNanos = sendNanos;
    meter.receiveNanos = receiveNanos;
    meter.sendAllocated = sendAllocated;
    return meter;
  }

  @Test
  void targetsAreJudgedOnMedians() {
    Results results = new Results();
    Case plain = Case.channel(AuthMethod.NONE, 1, 0);
    results.add(new Case.Bare(PrimitiveBenchmark.Primitive.AES_GCM), iteration(660, 640, 1000));
    results.add(plain, iteration(1000, 1000, 1065));
    results.add(plain, iteration(10, 10, 0));
    results.add(plain, iteration(5000, 5000, 9000));
    assertThat(new Targets().table(results).toString().replaceAll(" +", " ").lines())
        .contains(
            "MC_N / bare AES-GCM send 0.65 0.66 met",
            "MC_N / bare AES-GCM receive 0.65 0.64 missed",
            "batch / MC_A receive 15 not measured",
            "MC_N, bytes allocated per packet beyond AES-GCM (at most) send 64 65 missed",
            "MC_N, bytes allocated per packet beyond AES-GCM (at most) receive 64 0 met");
  }

  @Test
  void aGroupWritesItsRatiosBesideThePapers() throws IOException {
    Suite suite = new Suite(List.of("quick", "--out", folder.toString(), "loss"));
    Results results = new Results();
    for (Case measured : suite.schedule()) {
      results.add(measured, iteration(measured instanceof Case.Unicast ? 2000 : 1000, 4000, 0));
    }
    suite.report(results, System.out);
    assertThat(folder.toFile().list())
        .containsExactlyInAnyOrder("loss.csv", "loss-send.png", "loss-receive.png");
    assertThat(Files.readAllLines(folder.resolve("loss.csv")))
        .contains("send,window 1000,5,8,2,0.058", "receive,window 100,1,2,1,");
  }

  @Test
  void badArgumentsAreNamed() {
    assertThatThrownBy(() -> new Suite(List.of())).hasMessageContaining("quick or full");
    assertThatThrownBy(() -> new Suite(List.of("full", "los"))).hasMessageEndingWith(": los");
    assertThatThrownBy(() -> new Suite(List.of("full", "--out"))).hasMessageContaining("folder");
  }
}
