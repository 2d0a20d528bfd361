package io.mcquic.bench.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.source.SourceSnapshot;
import io.mcquic.internal.wire.Cause;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Packets grow to what reaches every member, and shrink when that changes. */
class PacketSizeTest {
  private static Simulation lan(int hosts, double bitsPerSecond) {
    return Simulation.star(
        1, ChannelPlan.complete().growTo(8952), hosts, bitsPerSecond, Time.MILLI);
  }

  /** Sends a file that all get, and returns the mean size of its packets. */
  private static long send(Simulation lan, long bytes) {
    SourceSnapshot before = lan.source().snapshot();
    long goal = lan.receiver(0).inbox().bytes() + bytes;
    lan.source().sendFile(bytes, 100_000);
    lan.runUntil(
        () -> lan.receivers().stream().allMatch(host -> host.inbox().bytes() == goal),
        60 * Time.SECOND);
    SourceSnapshot after = lan.source().snapshot();
    return (after.multicastBytes() - before.multicastBytes())
        / (after.multicastPackets() - before.multicastPackets());
  }

  @ParameterizedTest
  @CsvSource({
    "9000, 1000, 0, 8952",
    "9000, 1000, 0.2, 8952",
    "1472, 1000, 0, 1472",
    "1420, 1000, 0, 1400",
    "9000, 20, 0, 1472"
  })
  void packetsTakeTheLargestSizeThatReachesAllAndSuitsTheRate(
      int carried, int megabits, double loss, int size) {
    Simulation lan = lan(2, megabits * 1e6);
    lan.receiver(1).node().down().setMulticastMtu(carried);
    lan.receiver(1).node().down().setLoss(loss);
    lan.settle();
    send(lan, 12_000_000);

    assertThat(send(lan, 5_000_000)).isBetween(size * 85L / 100, (long) size);
    assertThat(lan.receivers()).allMatch(host -> host.snapshot().multicast());
  }

  @Test
  void aPathThatShrinksLosesNothingAndStaysOnMulticast() {
    Simulation lan = lan(2, 1e9);
    lan.settle();
    send(lan, 12_000_000);
    lan.timeline()
        .after(10 * Time.MILLI, () -> lan.receiver(1).node().down().setMulticastMtu(1472));
    send(lan, 10_000_000);

    assertThat(send(lan, 5_000_000)).isBetween(1300L, 1472L);
    lan.finish(10 * Time.SECOND);
    assertThat(lan.receivers())
        .allMatch(host -> host.end() == Cause.FINISHED && host.snapshot().multicast());
  }

  @Test
  void largerPacketsDoNotMakeTheWindowLarger() {
    Simulation lan =
        Simulation.star(
            1,
            ChannelPlan.complete().growTo(8952).window(4096).followSlowest(true),
            1,
            1e9,
            Time.MILLI);
    lan.settle();
    send(lan, 12_000_000);
    lan.receiver(0).inbox().block(Time.SECOND);
    lan.source().sendFile(20_000_000, 100_000);
    lan.run(Time.SECOND / 2);

    long window = 4096L * lan.source().info().symbolSize();
    assertThat(lan.source().snapshot().bufferedBytes()).isBetween(window, window * 11 / 10);
    lan.finish(10 * Time.SECOND);
    assertThat(lan.receiver(0).inbox().bytes()).isEqualTo(32_000_000);
  }
}
