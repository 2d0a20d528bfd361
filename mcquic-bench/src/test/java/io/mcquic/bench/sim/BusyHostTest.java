package io.mcquic.bench.sim;

import static io.mcquic.bench.sim.Scenarios.MB;
import static io.mcquic.bench.sim.Scenarios.assertFigure;
import static io.mcquic.bench.sim.Scenarios.assertWhole;
import static io.mcquic.bench.sim.Scenarios.fallbacks;
import static io.mcquic.bench.sim.Scenarios.lan;
import static io.mcquic.bench.sim.Scenarios.others;
import static io.mcquic.bench.sim.Scenarios.othersSeconds;
import static io.mcquic.bench.sim.Scenarios.transfer;
import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.wire.Cause;
import org.junit.jupiter.api.Test;

class BusyHostTest {
  @Test
  void hostThatReadsSlowlyFromTheStartHoldsNobodyBack() {
    Simulation simulation = lan(ChannelPlan.complete());
    ReceiverHost slow = simulation.receiver(0);
    // About 22 Mbit/s, at which the 60 MB would take 22 seconds.
    slow.socket().setReadTime(500 * Time.MICRO);
    transfer(simulation, 60L * MB);

    assertWhole(simulation, others(simulation));
    assertFigure("seconds for the others beside a slow reader", othersSeconds(simulation))
        .isLessThan(22.0 / 4);
    assertThat(simulation.source().snapshot(slow).slow()).isTrue();
  }

  @Test
  void hostThatIsATenthSlowerStaysOnMulticastAlthoughAllWereOnceMuchFaster() {
    Simulation simulation = lan(ChannelPlan.complete());
    simulation.settle();
    simulation
        .timeline()
        .after(
            300 * Time.MILLI,
            () -> {
              simulation.receivers().forEach(host -> host.socket().setReadTime(60 * Time.MICRO));
              simulation.receiver(0).socket().setReadTime(66 * Time.MICRO);
            });
    simulation.source().sendFile(150L * MB, Scenarios.CHUNK);
    simulation.finish(Scenarios.MINUTE);

    assertWhole(simulation, simulation.receivers());
    assertThat(fallbacks(simulation.receiver(0))).doesNotContain(Cause.SLOW_LINK);
  }
}
