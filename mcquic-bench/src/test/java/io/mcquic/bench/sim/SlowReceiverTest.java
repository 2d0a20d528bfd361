package io.mcquic.bench.sim;

import static io.mcquic.bench.sim.Scenarios.CHUNK;
import static io.mcquic.bench.sim.Scenarios.MB;
import static io.mcquic.bench.sim.Scenarios.MINUTE;
import static io.mcquic.bench.sim.Scenarios.assertFigure;
import static io.mcquic.bench.sim.Scenarios.assertWhole;
import static io.mcquic.bench.sim.Scenarios.fallbacks;
import static io.mcquic.bench.sim.Scenarios.lan;
import static io.mcquic.bench.sim.Scenarios.others;
import static io.mcquic.bench.sim.Scenarios.othersSeconds;
import static io.mcquic.bench.sim.Scenarios.stream;
import static io.mcquic.bench.sim.Scenarios.transfer;
import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.wire.Cause;
import java.util.Locale;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SlowReceiverTest {
  @ParameterizedTest
  @CsvSource({"65536, FINISHED", "16384, TOO_SLOW"})
  void hostAtTwentyMbitHoldsNobodyBack(int window, Cause end) {
    int megabytes = 60;
    double usual = transfer(lan(ChannelPlan.complete()), (long) megabytes * MB);
    Simulation simulation = lan(ChannelPlan.complete().window(window));
    ReceiverHost slow = simulation.receiver(0);
    slow.node().down().setRate(20e6);
    transfer(simulation, (long) megabytes * MB);

    assertWhole(simulation, others(simulation));
    assertFigure(
            String.format(
                Locale.ROOT, "seconds for the others' %d MB, usually %.2f", megabytes, usual),
            othersSeconds(simulation))
        .isLessThan(1.5 * usual + 2);
    assertThat(slow.end()).isEqualTo(end);
    assertThat(simulation.source().snapshot(slow).unicastCause()).isEqualTo(Cause.SLOW_LINK);
    assertThat(slow.inbox().delivered() == megabytes * MB / CHUNK).isEqualTo(end == Cause.FINISHED);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void followingTheSlowestKeepsItOnMulticast(boolean slowLink) {
    Simulation simulation = lan(ChannelPlan.complete().window(2048).followSlowest(true));
    ReceiverHost slow = simulation.receiver(0);
    if (slowLink) {
      slow.node().down().setRate(20e6);
    } else {
      slow.inbox().setRate(20e6);
    }
    double seconds = transfer(simulation, 12 * MB);

    assertWhole(simulation);
    assertThat(fallbacks(slow)).isEmpty();
    assertThat(othersSeconds(simulation)).isGreaterThan(3);
    assertFigure("seconds for 4.8 s of data at the slowest's rate", seconds).isLessThan(6.5);
  }

  @Test
  void slowConsumerIsNamedAndDroppedWithAReasonOnBothSides() {
    Simulation simulation = lan(ChannelPlan.complete().window(4096));
    ReceiverHost slow = simulation.receiver(0);
    slow.inbox().setRate(5e6);
    transfer(simulation, 30 * MB);

    assertWhole(simulation, others(simulation));
    assertFigure("seconds for the others beside a slow consumer", othersSeconds(simulation))
        .isLessThan(2.5);
    assertThat(fallbacks(slow)).containsExactly(Cause.SLOW_CONSUMER);
    assertThat(slow.end()).isEqualTo(Cause.TOO_SLOW);
    assertThat(simulation.source().notices())
        .anyMatch(notice -> notice.what() == EventKind.LEFT && notice.cause() == Cause.TOO_SLOW);
  }

  @Test
  void timelyChannelThatFollowsTheSlowestSurvivesLostReports() {
    Simulation simulation = lan(ChannelPlan.timely(350).window(64).followSlowest(true));
    simulation.receivers().forEach(host -> host.node().up().setLoss(0.3));

    assertThat(transfer(simulation, MB)).isLessThan(10);
    assertWhole(simulation);
  }

  @ParameterizedTest
  @ValueSource(ints = {700, 3000, 4500})
  void shortPauseCostsNobodyItsPlace(int millis) {
    Simulation simulation = lan(ChannelPlan.complete().window(4096));
    simulation
        .timeline()
        .at(100 * Time.MILLI, () -> simulation.receiver(0).inbox().block(millis * Time.MILLI));
    transfer(simulation, 30 * MB);

    assertWhole(simulation);
    assertThat(fallbacks(simulation.receiver(0))).isEmpty();
  }

  @Test
  void blockedSinkOnATimelyChannelIsToldWhatItLost() {
    Simulation simulation = lan(ChannelPlan.timely(350).window(512));
    simulation.settle();
    ReceiverHost blocked = simulation.receiver(0);
    blocked.inbox().block(3 * Time.SECOND);
    stream(simulation, 1000, 2 * Time.MILLI, 4 * Time.SECOND);
    simulation.run(4 * Time.SECOND);
    simulation.finish(MINUTE);

    assertWhole(simulation, others(simulation));
    assertThat(simulation.receiver(1).inbox().delays().max().orElseThrow())
        .isLessThan(5 * Time.MILLI);
    assertThat(blocked.inbox().lost()).isBetween(500, 1500);
    assertThat(blocked.inbox().delivered() + blocked.inbox().lost()).isEqualTo(2000);
  }

  @Test
  void detachedHostComesBackOnceItKeepsUp() {
    Simulation simulation = lan(ChannelPlan.complete());
    ReceiverHost slow = simulation.receiver(0);
    slow.node().down().setRate(2e6);
    simulation.settle();
    stream(simulation, 25_000, 10 * Time.MILLI, 12 * Time.SECOND);
    simulation.run(4 * Time.SECOND);
    assertThat(simulation.source().snapshot(slow).slow()).isTrue();

    slow.node().down().setRate(1e9);
    simulation.run(8 * Time.SECOND);
    assertThat(slow.snapshot().multicast()).isTrue();
    simulation.finish(MINUTE);
    assertWhole(simulation);
  }
}
