package io.mcquic.bench.sim;

import static io.mcquic.bench.sim.Scenarios.CHUNK;
import static io.mcquic.bench.sim.Scenarios.MB;
import static io.mcquic.bench.sim.Scenarios.MINUTE;
import static io.mcquic.bench.sim.Scenarios.assertFigure;
import static io.mcquic.bench.sim.Scenarios.assertWhole;
import static io.mcquic.bench.sim.Scenarios.fallbacks;
import static io.mcquic.bench.sim.Scenarios.lan;
import static io.mcquic.bench.sim.Scenarios.others;
import static io.mcquic.bench.sim.Scenarios.rateOf;
import static io.mcquic.bench.sim.Scenarios.stream;
import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.SourceSnapshot;
import io.mcquic.internal.wire.Cause;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What members who misbehave can cost the others. */
class MinorityTest {
  @Test
  @Tag("slow")
  void honestMembersGetEverythingAtThePromisedShareOfTheirRate() {
    assertFigure(
            "the honest members' mean share of their rate",
            LongStream.range(0, 300).mapToDouble(MinorityScenario::run).average().orElseThrow())
        .isGreaterThan(0.8);
  }

  @ParameterizedTest
  @EnumSource
  void eachMisbehaviourCostsAtMostAFifthOnALinkThatIsFull(Misbehaviour fault) {
    double[] rates = new double[2];
    for (int run = 0; run < 2; run++) {
      Simulation simulation =
          new Simulation(1, ChannelPlan.complete().window(2048), 1e9, 50 * Time.MICRO);
      for (int i = 0; i < 3; i++) {
        simulation.addReceiver(simulation.root().branch(10e6, Time.MILLI));
      }
      simulation.settle();
      simulation.source().sendFile(40 * MB, 20_000);
      if (run == 1) {
        fault.begin(simulation.receiver(0), simulation, 10e6, new SplittableRandom(3));
      }
      simulation.run(10 * Time.SECOND);
      rates[run] = rateOf(simulation.receiver(1).inbox()::bytes, simulation, 15 * Time.SECOND);
      assertThat(others(simulation))
          .allMatch(host -> fallbacks(host).isEmpty() && host.inbox().lost() == 0);
    }
    assertFigure("share of the rate beside one that " + fault, rates[1] / rates[0])
        .isGreaterThan(0.8);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void loneListenerDoesNotRuleThoseOnUnicast(boolean silent) {
    Simulation simulation =
        new Simulation(1, ChannelPlan.complete().window(4096), 1e9, 50 * Time.MICRO);
    ReceiverHost lone =
        simulation.addReceiver(simulation.root().branch(silent ? 100e6 : 2e6, Time.MILLI));
    for (int i = 0; i < 2; i++) {
      simulation.addReceiver(simulation.root().branch(100e6, Time.MILLI), true, false);
    }
    simulation.settle();
    if (silent) {
      Misbehaviour.KEEPS_SILENT.begin(lone, simulation, 0, new SplittableRandom(1));
    }
    simulation.source().sendFile(150 * MB, CHUNK);
    simulation.run(8 * Time.SECOND);
    assertFigure(
            "Mbit/s of 100 by unicast",
            rateOf(simulation.receiver(1).inbox()::bytes, simulation, 2 * Time.SECOND) / 1e6)
        .isGreaterThan(70);
  }

  @Test
  void ofTwoNeitherIsDroppedOnTheOthersWord() {
    Simulation simulation =
        Simulation.star(1, ChannelPlan.complete().window(1024), 2, 1e9, Time.MILLI);
    simulation.receiver(1).node().down().setRate(10e6);
    simulation.settle();
    Misbehaviour.BOASTS.begin(simulation.receiver(0), simulation, 0, new SplittableRandom(1));
    simulation.source().sendFile(20 * MB, 20_000);
    simulation.runUntil(() -> simulation.receiver(1).inbox().bytes() == 20 * MB, MINUTE);
    assertThat(simulation.receiver(1).end()).isEqualTo(Cause.NONE);
  }

  @Test
  void consumerThatIsALittleSlowerIsWaitedFor() {
    Simulation simulation = lan(ChannelPlan.complete().window(2048));
    simulation.receivers().forEach(host -> host.inbox().setRate(20e6));
    simulation.receiver(0).inbox().setRate(18.5e6);
    simulation.settle();
    simulation.source().sendFile(100 * MB, 20_000);
    simulation.finish(MINUTE);
    assertWhole(simulation);
  }

  @Test
  void claimedLossBuysNoMoreProactiveRepairThanAShare() {
    Simulation simulation = lan(ChannelPlan.timely(350).proactiveRepair(true));
    simulation.settle();
    Misbehaviour.CLAIMS_LOSS.begin(simulation.receiver(0), simulation, 0, new SplittableRandom(1));
    stream(simulation, 5000, 10 * Time.MILLI, 20 * Time.SECOND);
    simulation.run(21 * Time.SECOND);
    SourceSnapshot sent = simulation.source().snapshot();
    assertFigure(
            "repairs per symbol for a claimed loss of 30%",
            (double) sent.repairs() / sent.symbols())
        .isBetween(0.2, 0.6);
    assertThat(others(simulation)).allMatch(host -> host.inbox().delivered() == 2000);
  }
}
