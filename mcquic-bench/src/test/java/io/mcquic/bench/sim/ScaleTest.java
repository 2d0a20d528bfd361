package io.mcquic.bench.sim;

import static io.mcquic.bench.sim.Scenarios.CHUNK;
import static io.mcquic.bench.sim.Scenarios.MB;
import static io.mcquic.bench.sim.Scenarios.MINUTE;
import static io.mcquic.bench.sim.Scenarios.assertFigure;
import static io.mcquic.bench.sim.Scenarios.assertWhole;
import static io.mcquic.bench.sim.Scenarios.lan;
import static io.mcquic.bench.sim.Scenarios.stream;
import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.auth.AuthMethod;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.SourceSnapshot;
import io.mcquic.internal.wire.NackFrame;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class ScaleTest {
  private static final int LOSSES = 3;

  private record Cost(long repairs, long nacks, long events, long heapBytes) {}

  private static long usedHeap() {
    System.gc();
    return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }

  /** Has the source's own link lose packets. The heap is what the end of the run frees. */
  private static Cost sharedLoss(int receivers) {
    Cost cost = withHeapInUse(receivers);
    return new Cost(cost.repairs(), cost.nacks(), cost.events(), cost.heapBytes() - usedHeap());
  }

  private static Cost withHeapInUse(int receivers) {
    ChannelPlan plan = ChannelPlan.timely(1400).auth(AuthMethod.PACKET).packetSize(576);
    Simulation simulation = Simulation.star(1, plan, receivers, 10e9, 10 * Time.MILLI);
    simulation.settle();
    for (int i = 0; i < LOSSES; i++) {
      simulation.root().down().dropMulticast(1);
      simulation.source().send(1000);
      simulation.run(150 * Time.MILLI);
    }
    long heap = usedHeap();
    assertThat(simulation.receivers()).allMatch(host -> host.inbox().delivered() == LOSSES);
    assertThat(simulation.receivers())
        .allMatch(host -> host.snapshot().recoveredSymbols() == LOSSES);
    SourceSnapshot source = simulation.source().snapshot();
    return new Cost(source.repairs(), source.nacks(), simulation.timeline().scheduled(), heap);
  }

  @Test
  void tenThousandReceiversWithTheSameLossesCostTheRepairsOfOne() {
    Cost one = sharedLoss(1);
    Cost thousand = sharedLoss(1000);
    Cost all = sharedLoss(10_000);

    assertThat(one.repairs()).isEqualTo(LOSSES);
    assertThat(all.repairs()).isEqualTo(one.repairs());
    assertFigure("share of 10,000 that NACK a loss", all.nacks() / (10_000.0 * LOSSES))
        .isLessThan(0.05);
    assertFigure("events, 10,000 over 1,000", (double) all.events() / thousand.events())
        .isLessThan(11);
    assertFigure("heap, 10,000 over 1,000", (double) all.heapBytes() / thousand.heapBytes())
        .isLessThan(15);
  }

  @Test
  @Tag("slow")
  void thousandReceiversOfAStreamAreNearlySilent() {
    Simulation simulation = Simulation.star(1, ChannelPlan.timely(350), 1000, 1e9, 2 * Time.MILLI);
    simulation.settle();
    simulation.run(100 * Time.MILLI);
    LongSupplier packets =
        () ->
            simulation.source().unicast().packets()
                + simulation.receivers().stream().mapToLong(host -> host.sent().packets()).sum();
    long before = packets.getAsLong();
    stream(simulation, 2500, 20 * Time.MILLI, 5 * Time.SECOND);
    simulation.run(5 * Time.SECOND);

    assertThat(simulation.receivers()).allMatch(host -> host.inbox().delivered() == 250);
    assertFigure(
            "unicast packets per receiver and second, with 0.4 of keep-alives",
            (packets.getAsLong() - before) / 5000.0)
        .isLessThan(0.9);
  }

  @Test
  void aLoneLossInALargeGroupIsReportedInTimeWhateverTheRoundTrip() {
    Simulation simulation = Simulation.star(1, ChannelPlan.timely(600), 100, 1e9, 200 * Time.MILLI);
    simulation.settle();
    for (int i = 0; i < 10; i++) {
      simulation.source().send(1000);
      // The message is then about to leave the switch.
      simulation.run(50 * Time.MILLI - Time.MICRO);
      simulation.receiver(i).node().down().dropMulticast(2);
      simulation.run(Time.SECOND);
    }

    assertThat(simulation.receivers()).allMatch(host -> host.inbox().delivered() == 10);
    SourceSnapshot source = simulation.source().snapshot();
    assertThat(source.repairs() + source.proofsResent()).isGreaterThanOrEqualTo(10);
  }

  @Test
  void membersThatJoinOneByOneShareTheirProbes() {
    Simulation simulation = Simulation.star(1, ChannelPlan.complete(), 500, 1e9, 2 * Time.MILLI);
    simulation.settle();
    long before = simulation.source().snapshot().multicastPackets();
    for (int i = 0; i < 200; i++) {
      simulation.addReceiver(simulation.root().branch(1e9, Time.MILLI));
      simulation.run(5 * Time.MILLI);
    }
    simulation.settle();

    assertThat(simulation.receivers()).allMatch(host -> host.snapshot().multicast());
    assertThat(simulation.source().snapshot().multicastPackets() - before).isLessThan(30);
  }

  @Test
  void memberThatNacksEverythingGetsABoundedShare() {
    Simulation simulation = lan(ChannelPlan.timely(350).maxRate(50e6));
    simulation.settle();
    ReceiverHost greedy = simulation.receiver(0);
    simulation.source().sendFile(20 * MB, CHUNK);
    while (simulation.receiver(1).inbox().bytes() < 20 * MB && simulation.now() < MINUTE) {
      long newest = simulation.source().snapshot().symbols() / 64;
      List<NackFrame.Loss> everything =
          LongStream.rangeClosed(Math.max(0, newest - 47), newest)
              .mapToObj(block -> new NackFrame.Loss(block, -1, 255))
              .toList();
      long packet = simulation.source().snapshot().multicastPackets();
      greedy.sendFrame(
          new NackFrame(
              1L << 40, everything, List.of(new NackFrame.Packets(Math.max(0, packet - 64), 64))));
      simulation.run(Time.MILLI);
    }
    SourceSnapshot source = simulation.source().snapshot();
    simulation.finish(MINUTE);

    assertWhole(simulation);
    assertFigure(
            "share of multicast packets that a greedy member causes",
            (double) (source.repairs() + source.proofsResent()) / source.multicastPackets())
        .isLessThan(0.35);
    assertThat(source.nacksOverShare()).isPositive();
    assertThat(simulation.source().snapshot(greedy).unicastBytes()).isLessThan(21L * MB);
  }
}
