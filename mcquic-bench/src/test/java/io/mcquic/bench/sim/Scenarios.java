package io.mcquic.bench.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.wire.Cause;
import java.util.List;
import java.util.Locale;
import java.util.function.LongSupplier;
import org.assertj.core.api.AbstractDoubleAssert;

/** What the tests on the simulator share. */
final class Scenarios {
  static final long MINUTE = 60 * Time.SECOND;
  static final int MB = 1_000_000;
  static final int CHUNK = 250_000;

  private Scenarios() {}

  /** Returns four receivers on a gigabit switch, not yet connected. */
  static Simulation lan(ChannelPlan plan) {
    return Simulation.star(1, plan, 4, 1e9, 200 * Time.MICRO);
  }

  /** Returns all receivers but the first, which is the one that tests hamper. */
  static List<ReceiverHost> others(Simulation simulation) {
    return simulation.receivers().subList(1, simulation.receivers().size());
  }

  /** Returns when the last of the {@link #others} ended. */
  static double othersSeconds(Simulation simulation) {
    return seconds(
        others(simulation).stream().mapToLong(ReceiverHost::endedAt).max().orElseThrow());
  }

  static void loseEverywhere(Simulation simulation, double share) {
    simulation.receivers().forEach(host -> host.node().down().setLoss(share));
  }

  /** Sends a file to the end, and returns how many seconds that took. */
  static double transfer(Simulation simulation, long bytes) {
    simulation.settle();
    simulation.source().sendFile(bytes, CHUNK);
    return seconds(simulation.finish(MINUTE));
  }

  /** Offers messages at a steady pace, from now on. */
  static void stream(Simulation simulation, int size, long gap, long duration) {
    for (long at = 0; at < duration; at += gap) {
      simulation.timeline().after(at, () -> simulation.source().send(size));
    }
  }

  /** Returns the bit/s at which a count of bytes rises while the simulation runs on. */
  static double rateOf(LongSupplier bytes, Simulation simulation, long duration) {
    long before = bytes.getAsLong();
    simulation.run(duration);
    return 8 * (bytes.getAsLong() - before) / seconds(duration);
  }

  /** The inbox has checked each message's bytes. */
  static void assertWhole(Simulation simulation, List<ReceiverHost> hosts) {
    for (ReceiverHost host : hosts) {
      assertThat(host.end()).as("%s", host).isEqualTo(Cause.FINISHED);
      assertThat(host.inbox().delivered()).isEqualTo(simulation.source().script().size());
    }
  }

  static void assertWhole(Simulation simulation) {
    assertWhole(simulation, simulation.receivers());
  }

  static List<Cause> fallbacks(ReceiverHost host) {
    return host.notices(EventKind.MOVED_TO_UNICAST).stream().map(RecordedEvent::cause).toList();
  }

  static double seconds(long nanos) {
    return nanos / 1e9;
  }

  /** Prints a measured value for the build's log, and starts an assertion on it. */
  static AbstractDoubleAssert<?> assertFigure(String name, double value) {
    System.out.printf(Locale.ROOT, "simulated: %s = %.4g%n", name, value);
    return assertThat(value).as(name);
  }
}
