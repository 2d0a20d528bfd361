package io.mcquic.bench.sim;

import static io.mcquic.bench.sim.Scenarios.MB;
import static io.mcquic.bench.sim.Scenarios.assertFigure;
import static io.mcquic.bench.sim.Scenarios.assertWhole;
import static io.mcquic.bench.sim.Scenarios.fallbacks;
import static io.mcquic.bench.sim.Scenarios.lan;
import static io.mcquic.bench.sim.Scenarios.stream;
import static io.mcquic.bench.sim.Scenarios.transfer;
import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.auth.AuthMethod;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.Way;
import io.mcquic.internal.wire.Cause;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Members without multicast get the group's own packets from the source. */
class CopiesTest {
  private static ChannelPlan plan() {
    return ChannelPlan.complete().copies(true);
  }

  @ParameterizedTest
  @EnumSource(AuthMethod.class)
  void theySpareTheConnectionsUnderEveryMethod(AuthMethod method) {
    Simulation simulation = lan(plan().auth(method));
    simulation.root().down().setMulticastCut(true);
    simulation.receiver(0).node().down().setLoss(0.03);

    transfer(simulation, 5 * MB);

    assertWhole(simulation);
    assertThat(simulation.source().unicast().bytes()).isLessThan(MB / 10);
    assertThat(simulation.source().snapshot().multicastBytes()).isLessThan(MB / 10);
    assertThat(simulation.source().snapshot().repairs()).isPositive();
    assertThat(fallbacks(simulation.receiver(1))).containsExactly(Cause.NO_MULTICAST);
  }

  @Test
  void aMemberReturnsToMulticastAndItsCopiesStop() {
    Simulation simulation = lan(plan());
    ReceiverHost host = simulation.receiver(0);
    simulation.settle();
    stream(simulation, 5000, 10 * Time.MILLI, 6 * Time.SECOND);
    host.node().down().setMulticastCut(true);
    simulation.run(2 * Time.SECOND);
    assertThat(host.snapshot().way()).isEqualTo(Way.COPIES);
    assertThat(simulation.source().snapshot(host).way()).isEqualTo(Way.COPIES);

    host.node().down().setMulticastCut(false);
    simulation.run(Time.SECOND);
    long copied = simulation.source().snapshot().copiedBytes();
    simulation.run(3 * Time.SECOND);

    assertThat(host.snapshot().way()).isEqualTo(Way.MULTICAST);
    assertThat(simulation.source().snapshot().copiedBytes()).isEqualTo(copied);
    simulation.finish(Time.SECOND);
    assertWhole(simulation);
  }

  @Test
  void copiesStopWithinASecondOfSilenceAndTheOthersGoOn() {
    Simulation simulation = lan(ChannelPlan.timely(500).copies(true));
    simulation.root().down().setMulticastCut(true);
    ReceiverHost silent = simulation.receiver(0);
    simulation.settle();
    stream(simulation, 5000, 10 * Time.MILLI, 3 * Time.SECOND);
    simulation.run(Time.SECOND / 2);
    silent.node().up().setCut(true);
    simulation.run(Time.SECOND);
    long copied = silent.snapshot().copiedBytes();
    simulation.run(2 * Time.SECOND);

    assertThat(silent.snapshot().copiedBytes()).isPositive().isEqualTo(copied);
    assertThat(simulation.receiver(1).inbox().delivered()).isEqualTo(300);
  }

  @Test
  void aSmallPathGetsLargePacketsInPiecesWhileNoLinkIsTheLimit() {
    Simulation simulation =
        Simulation.star(1, plan().growTo(8952).maxRate(300e6), 4, 1e9, Time.MILLI);
    simulation.receiver(0).node().down().setMulticastMtu(1472);
    simulation.settle();
    simulation.source().sendFile(60 * MB, 250_000);
    simulation.run(Time.SECOND);

    assertThat(simulation.receiver(0).snapshot().way()).isEqualTo(Way.COPIES);
    assertThat(simulation.source().snapshot().multicastPackets())
        .isLessThan(simulation.source().snapshot().multicastBytes() / 3000);
    simulation.finish(Time.SECOND);
    assertWhole(simulation);
  }

  @Test
  void whereASharedLinkIsTheLimitAllTakeTheSmallPackets() {
    Simulation simulation = new Simulation(1, plan().growTo(8952), 10e9, 0);
    Node shared = simulation.root().branch(500e6, Time.MILLI / 4);
    for (int i = 0; i < 3; i++) {
      simulation.addReceiver(shared.branch(1e9, Time.MILLI / 4));
    }
    simulation.receiver(0).node().down().setMulticastMtu(1472);
    simulation.settle();
    simulation.source().sendFile(120 * MB, 250_000);
    simulation.run(2 * Time.SECOND);

    assertThat(simulation.receiver(0).snapshot().way()).isEqualTo(Way.MULTICAST);
    assertFigure(
            "seconds more for 2 s of data beside a small path",
            simulation.finish(3 * Time.SECOND) / 1e9)
        .isLessThan(0.8);
    assertWhole(simulation);
  }
}
