package io.mcquic.bench.sim;

import static io.mcquic.bench.sim.Scenarios.MB;
import static io.mcquic.bench.sim.Scenarios.assertFigure;
import static io.mcquic.bench.sim.Scenarios.assertWhole;
import static io.mcquic.bench.sim.Scenarios.stream;
import static io.mcquic.bench.sim.Scenarios.transfer;
import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.Way;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A site behind a link without multicast takes one copy, and its forwarder passes that on. */
class ForwardersTest {
  private final Simulation simulation =
      new Simulation(1, ChannelPlan.complete().copies(true), 1e9, 50 * Time.MICRO);
  private final Node site = simulation.root().branch(500e6, 5 * Time.MILLI);
  private final ReceiverHost forwarder =
      simulation.addForwarder(site.branch(10e9, 50 * Time.MICRO));
  private final List<ReceiverHost> remote = new ArrayList<>();

  ForwardersTest() {
    site.down().setMulticastCut(true);
    for (int i = 0; i < 4; i++) {
      remote.add(simulation.addReceiver(site.branch(1e9, 50 * Time.MICRO)));
      simulation.addReceiver(simulation.root().branch(1e9, 50 * Time.MICRO));
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theLinkBetweenSitesCarriesOneCopy(boolean siteHasMulticast) {
    site.down().setLoss(0.01);
    forwarder.node().up().setMulticastCut(!siteHasMulticast);
    simulation.settle();
    assertThat(remote)
        .allMatch(
            host ->
                host.snapshot().way()
                    == (siteHasMulticast ? Way.FORWARDER_MULTICAST : Way.FORWARDER));
    assertThat(simulation.source().snapshot().members()).isEqualTo(8);
    long before = site.down().bytes() - simulation.source().snapshot().multicastBytes();

    transfer(simulation, 20 * MB);

    assertWhole(simulation);
    // The link counts the multicast that it is offered and refuses.
    long carried = site.down().bytes() - simulation.source().snapshot().multicastBytes() - before;
    assertFigure("bytes per byte between the sites", carried / (20.0 * MB)).isBetween(1.0, 1.25);
    assertThat(forwarder.snapshot().forwardedBytes() / (20.0 * MB))
        .isBetween(siteHasMulticast ? 1.0 : 4, siteHasMulticast ? 1.25 : 5);
    assertThat(forwarder.snapshot().keyNumber()).isEqualTo(-1);
  }

  enum Fault {
    DIES,
    DROPS_ALL,
    DROPS_HALF,
    ALTERS
  }

  private void set(Fault fault, boolean on) {
    SplittableRandom random = new SplittableRandom(1);
    forwarder.node().setOffline(on && fault == Fault.DIES);
    forwarder
        .copies()
        .setTamper(
            datagram ->
                !on
                    ? datagram
                    : switch (fault) {
                      case DIES, DROPS_ALL -> null;
                      case DROPS_HALF -> random.nextBoolean() ? datagram : null;
                      case ALTERS -> {
                        datagram[datagram.length - 1] ^= 1;
                        yield datagram;
                      }
                    });
  }

  @ParameterizedTest
  @EnumSource(Fault.class)
  void membersOfAFaultyForwarderAreServedWithinASecondAndReturn(Fault fault) {
    simulation.settle();
    stream(simulation, 3000, 10 * Time.MILLI, 10 * Time.SECOND);
    simulation.run(Time.SECOND);
    set(fault, true);
    simulation.run(2 * Time.SECOND);
    assertThat(remote).allMatch(host -> host.snapshot().way() == Way.COPIES);

    set(fault, false);
    simulation.run(7 * Time.SECOND);

    assertThat(remote).allMatch(host -> host.snapshot().way() == Way.FORWARDER_MULTICAST);
    simulation.finish(Time.SECOND);
    assertWhole(simulation);
    assertFigure(
            "longest delay in seconds when a forwarder " + fault,
            remote.stream().flatMapToLong(host -> host.inbox().delays()).max().orElseThrow() / 1e9)
        .isLessThan(1);
  }
}
