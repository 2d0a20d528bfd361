package io.mcquic.internal.unicast;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.unicast.SimulatedNetwork.Peer;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CongestionTest {
  private final SimulatedNetwork net = new SimulatedNetwork();

  /** Goodput in Mbit/s over a time. */
  private double measure(Peer peer, Duration time) {
    long before = peer.atClient.numberedBytes;
    net.loop.runFor(time);
    return (double) (peer.atClient.numberedBytes - before) * 8000 / (double) time.toNanos();
  }

  @ParameterizedTest(name = "{0} Mbit/s, {1} ms, {2} loss, {3} ms of queue")
  @CsvSource({
    "20, 0.2, 0, 50",
    "20, 0.2, 0.01, 50",
    "20, 0.2, 0.05, 50",
    "20, 0.2, 0, 2",
    "20, 40, 0, 50",
    "1, 10, 0, 300",
    "200, 0.2, 0.01, 5",
    "200, 0.2, 0.05, 5"
  })
  void fillsTheLinkWithoutFloodingIt(int megabits, double rttMillis, double loss, int queueMillis) {
    net.roundTrip(Duration.ofNanos((long) (rttMillis * 1e6)));
    Peer peer = net.connect();
    net.loss(loss);
    net.down.bitsPerSecond = megabits * 1_000_000L;
    net.down.queueNanos = queueMillis * 1_000_000L;
    peer.atServer.supply(Integer.MAX_VALUE);
    Duration time = Duration.ofMillis(80_000 / megabits);
    measure(peer, time.dividedBy(4));
    long sentBefore = net.down.bytes;
    double goodput = measure(peer, time);
    double offered = (double) (net.down.bytes - sentBefore) * 8000 / (double) time.toNanos();
    assertThat(goodput).isGreaterThan(0.75 * megabits * (1 - loss));
    assertThat(offered).isLessThan(1.1 * megabits);
  }

  @ParameterizedTest(name = "{0} Mbit/s, {1} ms, {2} kB of queue")
  @CsvSource({"10, 0.2, 15", "10, 0.2, 120", "10, 20, 15", "50, 0.2, 15"})
  void sharesALinkWithAFlowThatAnswersLoss(int megabits, double rttMillis, int queueKilobytes) {
    net.roundTrip(Duration.ofNanos((long) (rttMillis * 1e6)));
    Peer peer = net.connect();
    net.down.bitsPerSecond = megabits * 1_000_000L;
    net.down.queueNanos = queueKilobytes * 8_000_000L / megabits;
    net.up.jitterNanos = 100_000;
    RenoFlow other = new RenoFlow(net);
    peer.atServer.supply(Integer.MAX_VALUE);
    Duration time = Duration.ofMillis(200_000 / megabits);
    double ours = measure(peer, time);
    double theirs = (double) other.deliveredBytes * 8000 / (double) time.toNanos();
    assertThat(Math.min(ours, theirs))
        .as("%.1f beside %.1f", ours, theirs)
        .isGreaterThan(0.3 * megabits);
    assertThat(net.down.overflows).isLessThan(net.down.datagrams / 20);
  }

  @Test
  void reorderingIsNotTakenForLoss() {
    Peer peer = net.connect();
    net.down.bitsPerSecond = 50_000_000;
    net.down.jitterNanos = 3_000_000;
    net.up.jitterNanos = 3_000_000;
    peer.atServer.supply(Integer.MAX_VALUE);
    measure(peer, Duration.ofMillis(500));
    assertThat(measure(peer, Duration.ofSeconds(2))).isGreaterThan(44);
  }

  @Test
  void followsALinkThatSlowsDownFailsAndRecovers() {
    Peer peer = net.connect();
    net.down.bitsPerSecond = 100_000_000;
    peer.atServer.supply(Integer.MAX_VALUE);
    assertThat(measure(peer, Duration.ofMillis(300))).isGreaterThan(80);

    net.down.bitsPerSecond = 10_000_000;
    measure(peer, Duration.ofSeconds(1));
    long sent = net.down.bytes;
    assertThat(measure(peer, Duration.ofSeconds(1))).isGreaterThan(8);
    assertThat(net.down.bytes - sent).isLessThan(1_400_000);

    net.loss(1);
    sent = net.down.bytes;
    measure(peer, Duration.ofSeconds(5));
    assertThat(net.down.bytes - sent).isLessThan(100_000);

    net.loss(0);
    net.down.bitsPerSecond = 100_000_000;
    measure(peer, Duration.ofMillis(1500));
    assertThat(measure(peer, Duration.ofMillis(300))).isGreaterThan(80);
  }

  @Test
  void twoConnectionsShareALink() {
    Peer first = net.connect();
    Peer second = net.connect();
    net.down.bitsPerSecond = 20_000_000;
    first.atServer.supply(Integer.MAX_VALUE);
    net.settle();
    second.atServer.supply(Integer.MAX_VALUE);
    net.settle();
    assertThat(measure(first, Duration.ofSeconds(2))).isGreaterThan(5);
    assertThat(measure(second, Duration.ofSeconds(2))).isGreaterThan(5);
  }
}
