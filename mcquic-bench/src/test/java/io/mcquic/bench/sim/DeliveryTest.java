package io.mcquic.bench.sim;

import static io.mcquic.bench.sim.Scenarios.CHUNK;
import static io.mcquic.bench.sim.Scenarios.MB;
import static io.mcquic.bench.sim.Scenarios.MINUTE;
import static io.mcquic.bench.sim.Scenarios.assertFigure;
import static io.mcquic.bench.sim.Scenarios.assertWhole;
import static io.mcquic.bench.sim.Scenarios.fallbacks;
import static io.mcquic.bench.sim.Scenarios.lan;
import static io.mcquic.bench.sim.Scenarios.loseEverywhere;
import static io.mcquic.bench.sim.Scenarios.seconds;
import static io.mcquic.bench.sim.Scenarios.stream;
import static io.mcquic.bench.sim.Scenarios.transfer;
import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.wire.Cause;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DeliveryTest {
  @ParameterizedTest
  @CsvSource({"0, 1.08", "5, 1.4", "20, 1.8"})
  void everyHostGetsTheFileUnderLoss(int percent, double maxCost) {
    Simulation simulation = lan(ChannelPlan.complete());
    loseEverywhere(simulation, percent / 100.0);
    transfer(simulation, 20 * MB);

    assertWhole(simulation);
    assertFigure(
            "bytes on the sender's link per file byte at " + percent + "% loss",
            simulation.source().bytesSent() / (20.0 * MB))
        .isLessThan(maxCost);
    simulation.receivers().forEach(host -> assertThat(fallbacks(host)).isEmpty());
  }

  @Test
  void hostReturnsToMulticastAfterACut() {
    Simulation simulation = lan(ChannelPlan.complete().maxRate(20e6));
    ReceiverHost host = simulation.receiver(0);
    simulation.timeline().at(Time.SECOND, () -> host.node().down().setMulticastCut(true));
    simulation.timeline().at(4 * Time.SECOND, () -> host.node().down().setMulticastCut(false));
    transfer(simulation, 15 * MB);

    assertWhole(simulation);
    assertThat(fallbacks(host)).containsExactly(Cause.MULTICAST_SILENT);
    List<RecordedEvent> joins = host.notices(EventKind.MOVED_TO_MULTICAST);
    assertThat(joins).hasSize(2);
    assertFigure("seconds to return to multicast", seconds(joins.get(1).at()) - 4)
        .isBetween(0.0, 1.0);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 500})
  void hostThatLosesLargePacketsIsToldOfTheMtu(int fromMs) {
    Simulation simulation = lan(ChannelPlan.complete().maxRate(20e6));
    ReceiverHost host = simulation.receiver(0);
    simulation.timeline().at(fromMs * Time.MILLI, () -> host.node().down().setMulticastMtu(1000));
    transfer(simulation, 8 * MB);

    assertWhole(simulation);
    assertThat(fallbacks(host)).containsExactly(Cause.LARGE_PACKETS_LOST);
    assertThat(host.notices(EventKind.MOVED_TO_UNICAST).get(0).detail()).contains("MTU");
  }

  @Test
  void hostWithoutMulticastGetsTheFileByUnicast() {
    Simulation simulation = lan(ChannelPlan.complete());
    simulation.receiver(0).node().down().setMulticastCut(true);
    simulation.receiver(1).setJoinFails(true);
    transfer(simulation, 10 * MB);

    assertWhole(simulation);
    assertThat(fallbacks(simulation.receiver(0))).containsExactly(Cause.NO_MULTICAST);
    assertThat(fallbacks(simulation.receiver(1))).containsExactly(Cause.JOIN_FAILED);
  }

  @Test
  void hostThatJoinsHalfwayGetsAllFromAMessageBoundary() {
    Simulation simulation = lan(ChannelPlan.complete());
    simulation.settle();
    simulation.source().sendFile(20 * MB, CHUNK);
    simulation.runUntil(() -> simulation.receiver(0).inbox().bytes() >= 10 * MB, MINUTE);
    ReceiverHost late = simulation.addReceiver(simulation.root().branch(1e9, 50 * Time.MICRO));
    simulation.finish(MINUTE);

    assertWhole(simulation, simulation.receivers().subList(0, 4));
    assertThat(late.firstMessage()).isBetween(40L, 50L);
    assertThat(late.inbox().delivered()).isEqualTo(80 - late.firstMessage());
    assertThat(late.inbox().lost()).isZero();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void hostThatWasOfflineForFiveSecondsCatchesUp(boolean newConnection) {
    Simulation simulation = lan(ChannelPlan.complete().maxRate(20e6));
    ReceiverHost host = simulation.receiver(0);
    simulation.timeline().at(Time.SECOND, () -> host.node().setOffline(true));
    if (newConnection) {
      simulation.timeline().at(3 * Time.SECOND, host::breakConnection);
    }
    simulation.timeline().at(6 * Time.SECOND, () -> host.node().setOffline(false));
    transfer(simulation, 18 * MB);

    assertWhole(simulation);
    assertThat(host.notices(EventKind.JOINED)).hasSize(newConnection ? 2 : 1);
    assertFigure(
            "seconds for 7.9 s of data with one host offline",
            seconds(simulation.receiver(1).endedAt()))
        .isLessThan(8.5);
  }

  @Test
  void flakyMulticastDoesNotFlap() {
    Simulation simulation = lan(ChannelPlan.complete());
    simulation.settle();
    ReceiverHost host = simulation.receiver(0);
    stream(simulation, 2000, 30 * Time.MILLI, 2 * MINUTE);
    for (int i = 0; i < 60; i++) {
      host.node().down().setMulticastCut(i % 2 == 0);
      simulation.run(2 * Time.SECOND);
    }
    simulation.finish(MINUTE);

    assertWhole(simulation);
    assertFigure("fallbacks in 30 cuts of 2 s", fallbacks(host).size()).isBetween(1.0, 5.0);
  }

  @Test
  void massFallbackIsPaced() {
    Simulation simulation = Simulation.star(1, ChannelPlan.complete(), 300, 1e9, 2 * Time.MILLI);
    simulation.settle();
    stream(simulation, 1000, 20 * Time.MILLI, 2 * Time.SECOND);
    simulation.root().down().setMulticastCut(true);
    long served = 0;
    long steepest = 0;
    for (int i = 0; i < 200; i++) {
      simulation.run(10 * Time.MILLI);
      long before = served;
      served =
          simulation.receivers().stream()
              .filter(host -> host.snapshot().unicastBytes() > 0)
              .count();
      steepest = Math.max(steepest, served - before);
    }
    simulation.finish(MINUTE);

    assertWhole(simulation);
    assertFigure("most of 300 hosts starting on unicast in 10 ms", (double) steepest)
        .isBetween(1.0, 30.0);
    assertThat(simulation.root().down().overflows()).isZero();
  }
}
