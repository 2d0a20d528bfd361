package io.mcquic.bench.sim;

import static io.mcquic.bench.sim.Scenarios.CHUNK;
import static io.mcquic.bench.sim.Scenarios.MB;
import static io.mcquic.bench.sim.Scenarios.assertFigure;
import static io.mcquic.bench.sim.Scenarios.assertWhole;
import static io.mcquic.bench.sim.Scenarios.lan;
import static io.mcquic.bench.sim.Scenarios.loseEverywhere;
import static io.mcquic.bench.sim.Scenarios.rateOf;
import static io.mcquic.bench.sim.Scenarios.seconds;
import static io.mcquic.bench.sim.Scenarios.transfer;
import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.channel.Time;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RateTest {
  private static LongSupplier endless(Simulation simulation) {
    simulation.settle();
    simulation.source().sendFile(2000L * MB, CHUNK);
    return () -> simulation.receiver(0).inbox().bytes();
  }

  /** Returns one receiver behind a bottleneck, which other nodes can share. */
  private static Simulation behind(Consumer<Node> bottleneck, long rtt) {
    Simulation simulation = new Simulation(1, ChannelPlan.complete(), 1e9, 0);
    Node router = simulation.root().branch(1e9, rtt / 2);
    simulation.addReceiver(router.branch(1e9, 0));
    bottleneck.accept(router);
    return simulation;
  }

  @Test
  void findsTheRateOfALanWellWithinASecond() {
    Simulation simulation = lan(ChannelPlan.complete());
    LongSupplier bytes = endless(simulation);
    long start = simulation.now();
    while (rateOf(bytes, simulation, 20 * Time.MILLI) < 800e6 && simulation.now() < Time.SECOND) {}

    assertFigure("seconds to 800 Mbit/s of goodput", seconds(simulation.now() - start))
        .isLessThan(0.4);
  }

  @ParameterizedTest
  @CsvSource({"5, 1, 65", "20, 1, 45", "5, 40, 65", "20, 40, 45"})
  void randomLossDoesNotCollapseIt(int percent, int rttMs, double leastMbit) {
    Simulation simulation =
        Simulation.star(1, ChannelPlan.complete(), 4, 100e6, rttMs * Time.MILLI);
    loseEverywhere(simulation, percent / 100.0);
    LongSupplier bytes = endless(simulation);
    simulation.run(1500 * Time.MILLI);

    assertFigure(
            "goodput of 100 Mbit/s at " + percent + "% loss, RTT " + rttMs + " ms",
            rateOf(bytes, simulation, 2 * Time.SECOND) / 1e6)
        .isGreaterThan(leastMbit);
  }

  @ParameterizedTest
  @ValueSource(doubles = {14e6, 100e6})
  void coarseTimerCostsNoRate(double rate) {
    Simulation simulation =
        Simulation.star(1, ChannelPlan.timely(500).maxRate(rate), 1, 1e9, 200 * Time.MICRO);
    simulation.source().setTimerTick(15_600 * Time.MICRO);
    endless(simulation);
    simulation.run(Time.SECOND);

    assertFigure(
            "share of " + rate / 1e6 + " Mbit/s sent with a tick of 15.6 ms",
            rateOf(simulation.source()::bytesSent, simulation, Time.SECOND) / rate)
        .isBetween(0.93, 1.0);
  }

  @ParameterizedTest
  @CsvSource({
    "0, 300, false",
    "0, 1000, false",
    "0, 7000, false",
    "0, 7000, true",
    "500, 1000, false",
    "500, 7000, true"
  })
  void feedIsOnTimeAgainSoonAfterAnOutage(int expirationMs, int outageMs, boolean reconnects) {
    Simulation simulation =
        Simulation.star(
            1,
            expirationMs == 0 ? ChannelPlan.complete() : ChannelPlan.timely(expirationMs),
            1,
            1e9,
            200 * Time.MICRO);
    ReceiverHost host = simulation.receiver(0);
    simulation.settle();
    long gap = 5 * Time.MILLI;
    long back = (2000 + outageMs) * Time.MILLI;
    Scenarios.stream(simulation, 1250, gap, back + 8 * Time.SECOND);
    simulation.run(2 * Time.SECOND);
    host.node().setOffline(true);
    simulation.run(outageMs * Time.MILLI);
    host.node().setOffline(false);
    if (reconnects) {
      host.breakConnection();
    }
    simulation.run(9 * Time.SECOND);

    IntStream later =
        IntStream.range(
            (int) ((back + 3 * Time.SECOND) / gap), simulation.source().script().size());
    long worst =
        later
            .mapToLong(
                message -> host.inbox().has(message) ? host.inbox().delay(message) : Time.NEVER)
            .max()
            .orElseThrow();
    assertFigure("ms of delay from 3 s after an outage of " + outageMs + " ms", worst / 1e6)
        .isLessThan(20);
  }

  @Test
  void setRateIsACeiling() {
    Simulation simulation = lan(ChannelPlan.complete().maxRate(40e6));
    endless(simulation);

    assertFigure(
            "Mbit/s under a ceiling of 40",
            rateOf(simulation.source()::bytesSent, simulation, 2 * Time.SECOND) / 1e6)
        .isBetween(36.0, 40.0);
  }

  @ParameterizedTest
  @CsvSource({"50, 20, 2", "50, 200, 40", "50, 2, 2", "2, 100, 20"})
  void bottleneckSlowsIt(int mbit, int queueMs, int rttMs) {
    Simulation simulation =
        behind(
            router -> {
              router.down().setRate(mbit * 1e6);
              router.down().setQueue(queueMs * Time.MILLI);
            },
            rttMs * Time.MILLI);
    assertFits(simulation, mbit, "a bottleneck with " + queueMs + " ms of queue");
  }

  @ParameterizedTest
  @ValueSource(ints = {100, 200})
  void aLongQueueThatOverflowedOnceStaysFullyUsedAndOverflowsNoMore(int mbit) {
    List<SimulatedLink> link = new ArrayList<>();
    Simulation simulation =
        behind(
            router -> {
              router.down().setRate(mbit * 1e6);
              router.down().setQueue(20 * Time.MILLI);
              link.add(router.down());
            },
            200 * Time.MICRO);
    LongSupplier bytes = endless(simulation);
    simulation.run(Time.SECOND);
    for (int burst = 0; burst < 20; burst++) {
      link.get(0).dropMulticast(5);
      simulation.run(10 * Time.MILLI);
    }
    simulation.run(Time.SECOND);
    long overflows = link.get(0).overflows();

    assertFigure(
            "share of " + mbit + " Mbit/s after runs of loss",
            rateOf(bytes, simulation, 3 * Time.SECOND) / (mbit * 1e6))
        .isGreaterThan(0.88);
    assertThat(link.get(0).overflows()).isEqualTo(overflows);
  }

  @ParameterizedTest
  @ValueSource(ints = {4, 50})
  void policerSlowsIt(int mbit) {
    assertFits(
        behind(router -> router.down().setPolicer(mbit * 1e6), 2 * Time.MILLI), mbit, "a policer");
  }

  private static void assertFits(Simulation simulation, int mbit, String what) {
    LongSupplier bytes = endless(simulation);
    simulation.run(4 * Time.SECOND);
    long sent = simulation.source().bytesSent();
    double goodput = rateOf(bytes, simulation, 12 * Time.SECOND);
    double offered = 8.0 * (simulation.source().bytesSent() - sent) / 12;

    assertFigure("Mbit/s offered to " + what + " of " + mbit, offered / 1e6)
        .isLessThan(1.15 * mbit);
    assertFigure("Mbit/s of goodput through it", goodput / 1e6).isGreaterThan(0.65 * mbit);
  }

  @ParameterizedTest
  @CsvSource({"1, false", "1, true", "10, false", "10, true", "40, false", "40, true"})
  void sharesABottleneckWithTcp(int rttMs, boolean tcpFirst) {
    List<Node> neighbour = new ArrayList<>();
    Simulation simulation =
        behind(
            router -> {
              router.down().setRate(50e6);
              router.down().setQueue(20 * Time.MILLI);
              neighbour.add(router.branch(1e9, 0));
            },
            rttMs * Time.MILLI);
    LongSupplier ours = tcpFirst ? null : endless(simulation);
    simulation.run(Time.SECOND);
    BulkFlow tcp = new BulkFlow(simulation.timeline(), neighbour.get(0));
    simulation.run(Time.SECOND);
    ours = tcpFirst ? endless(simulation) : ours;
    simulation.run(2 * Time.SECOND);
    long before = ours.getAsLong();
    double theirs = rateOf(tcp::bytes, simulation, 8 * Time.SECOND);

    assertFigure("TCP's share, RTT " + rttMs + " ms, TCP first " + tcpFirst, theirs / 50e6)
        .isGreaterThan(0.25);
    assertFigure("our share", (ours.getAsLong() - before) / 50e6).isGreaterThan(0.2);
  }

  /** The flow beside it is NewReno, which takes less of a long queue than CUBIC would. */
  @ParameterizedTest
  @CsvSource({
    "10, 15, false",
    "10, 15, true",
    "10, 120, true",
    "100, 15, false",
    "100, 15, true",
    "100, 1200, false"
  })
  void neitherStarvesBesideTcpAtShortAndLongQueues(int mbit, int kilobytes, boolean tcpFirst) {
    List<Node> neighbour = new ArrayList<>();
    Simulation simulation =
        behind(
            router -> {
              router.down().setRate(mbit * 1e6);
              router.down().setQueue(Time.MILLI * kilobytes * 8 / mbit);
              neighbour.add(router.branch(1e9, 0));
            },
            200 * Time.MICRO);
    LongSupplier ours = tcpFirst ? null : endless(simulation);
    simulation.run(Time.SECOND);
    BulkFlow tcp = new BulkFlow(simulation.timeline(), neighbour.get(0));
    simulation.run(Time.SECOND);
    ours = tcpFirst ? endless(simulation) : ours;
    simulation.run(4 * Time.SECOND);
    long before = ours.getAsLong();
    double theirs = rateOf(tcp::bytes, simulation, 4 * Time.SECOND);

    assertFigure(
            "TCP's share of " + mbit + " Mbit/s behind " + kilobytes + " kB", theirs / (mbit * 1e6))
        .isGreaterThan(0.15);
    assertFigure("our share", 2.0 * (ours.getAsLong() - before) / (mbit * 1e6)).isGreaterThan(0.15);
  }

  @Test
  void slowReaderSetsTheRateWithoutOverflowingItsSocket() {
    Simulation simulation = lan(ChannelPlan.complete());
    simulation.receivers().forEach(host -> host.socket().setReadTime(100 * Time.MICRO));
    double seconds = transfer(simulation, 20 * MB);

    assertWhole(simulation);
    assertFigure("seconds for 1.5 s of reading", seconds).isLessThan(2.0);
    assertThat(simulation.receiver(0).socket().overflows()).isZero();
  }
}
