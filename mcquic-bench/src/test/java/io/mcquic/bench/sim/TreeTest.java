package io.mcquic.bench.sim;

import static io.mcquic.bench.sim.Scenarios.MB;
import static io.mcquic.bench.sim.Scenarios.MINUTE;
import static io.mcquic.bench.sim.Scenarios.assertFigure;
import static io.mcquic.bench.sim.Scenarios.assertWhole;
import static io.mcquic.bench.sim.Scenarios.stream;
import static io.mcquic.bench.sim.Scenarios.transfer;
import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.Way;
import io.mcquic.internal.wire.Cause;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Members with no multicast at all forward to each other. */
class TreeTest {
  private static Simulation cloud(ChannelPlan plan, int hosts, double bitsPerSecond) {
    Simulation simulation = new Simulation(1, plan.copies(true), bitsPerSecond, 100 * Time.MICRO);
    simulation.root().down().setMulticastCut(true);
    for (int i = 0; i < hosts; i++) {
      simulation.addForwardingReceiver(simulation.root().branch(bitsPerSecond, 100 * Time.MICRO));
    }
    simulation.settle();
    return simulation;
  }

  private static ReceiverHost innerHost(Simulation simulation) {
    return simulation.receivers().stream()
        .filter(
            host ->
                host.snapshot().forwardedTo() > 0 && simulation.source().snapshot(host).hops() == 1)
        .findFirst()
        .orElseThrow();
  }

  @Test
  void twelveHostsCostTheSenderTwoCopies() {
    Simulation simulation = cloud(ChannelPlan.complete(), 12, 100e6);

    double seconds = transfer(simulation, 15 * MB);

    assertWhole(simulation);
    assertFigure("the sender's bytes per byte", simulation.source().bytesSent() / (15.0 * MB))
        .isBetween(2.0, 2.5);
    assertThat(simulation.receivers()).allMatch(host -> host.node().up().bytes() < 3.5 * 15 * MB);
    assertFigure("time against twelve copies", seconds / (12 * 15 * 8 / 100.0)).isLessThan(1.0 / 3);
  }

  @ParameterizedTest
  @ValueSource(strings = {"dies", "leaves", "lags"})
  void theTreeMendsWhenAnInnerHost(String fate) {
    Simulation simulation = cloud(ChannelPlan.complete().maxRate(20e6), 12, 100e6);
    ReceiverHost inner = innerHost(simulation);
    List<ReceiverHost> others =
        simulation.receivers().stream().filter(host -> !host.equals(inner)).toList();
    simulation.source().sendFile(15 * MB, 100_000);
    simulation.run(Time.SECOND);
    switch (fate) {
      case "dies" -> inner.node().setOffline(true);
      case "leaves" -> inner.unsubscribe();
      default -> inner.node().up().setRate(2e6);
    }
    simulation.run(5 * Time.SECOND / 2);

    assertThat(others).allMatch(host -> host.snapshot().way() != Way.CONNECTION);
    simulation.source().finish();
    long rest =
        simulation.runUntil(
            () -> others.stream().allMatch(host -> host.end() != Cause.NONE), MINUTE);
    assertWhole(simulation, others);
    assertFigure("seconds for 6.4 s of data when an inner host " + fate, 3.5 + rest / 1e9)
        .isLessThan(9);
  }

  /** With {@code -Dmcquic.tree=10000} this takes minutes. */
  @Test
  @Timeout(900)
  void aLargeTreeIsAtMostTenHopsDeepAndSurvivesOnePercentLeavingEachSecond() {
    int hosts = Integer.getInteger("mcquic.tree", 500);
    Simulation simulation = cloud(ChannelPlan.complete().packetSize(576).window(256), hosts, 10e9);
    List<ReceiverHost> staying = new ArrayList<>(simulation.receivers());
    simulation.runUntil(
        () -> staying.stream().allMatch(host -> host.snapshot().way() != Way.CONNECTION), MINUTE);
    SplittableRandom random = new SplittableRandom(1);
    stream(simulation, 500, 200 * Time.MILLI, 4 * Time.SECOND);
    int mostHops = 0;
    for (int i = 0; i < 4 * hosts / 100; i++) {
      ReceiverHost leaver = staying.remove(random.nextInt(staying.size()));
      if (i % 2 == 0) {
        leaver.unsubscribe();
      } else {
        leaver.node().setOffline(true);
      }
      simulation.run(100 * Time.SECOND / hosts);
      mostHops =
          i % 10 > 0
              ? mostHops
              : Math.max(
                  mostHops,
                  staying.stream()
                      .mapToInt(host -> simulation.source().snapshot(host).hops())
                      .max()
                      .orElseThrow());
    }
    simulation.runUntil(
        () -> staying.stream().allMatch(host -> host.inbox().delivered() == 20), MINUTE);

    assertFigure("most hops among " + hosts, mostHops).isBetween(5.0, 10.0);
    assertFigure(
            "longest delay in seconds",
            staying.stream().flatMapToLong(host -> host.inbox().delays()).max().orElseThrow() / 1e9)
        .isLessThan(10);
    assertFigure(
            "share that a forwarder serves",
            staying.stream().filter(host -> host.snapshot().way() == Way.FORWARDER).count()
                / (double) staying.size())
        .isGreaterThan(0.75);
  }
}
