package io.mcquic.internal.unicast;

import static io.mcquic.internal.unicast.RecordingHandler.FEEDBACK;
import static io.mcquic.internal.unicast.RecordingHandler.frame;
import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.unicast.SimulatedNetwork.Peer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Paths that change their address or their size, and servers that forget a connection. */
class PathTest {
  private final SimulatedNetwork net = new SimulatedNetwork();

  @ParameterizedTest
  @CsvSource({"127.0.0.1, 0", "127.0.0.9, 0", "127.0.0.1, 0.1"})
  void dataGoesOnWithinAFewRoundTripsOfAChangeOfAddress(String host, double loss) throws Exception {
    net.roundTrip(Duration.ofMillis(20));
    Peer peer = net.connect();
    net.down.bitsPerSecond = 10_000_000;
    net.down.queueNanos = 10_000_000;
    peer.atServer.supply(3000);
    net.settle();
    net.loss(loss);

    peer.moveTo(InetAddress.getByName(host));
    int before = peer.atClient.distinctNumbers;
    peer.atClient.connection.ping();

    net.loop.runUntil(
        Duration.ofMillis(loss == 0 ? 80 : 1000), () -> peer.atClient.distinctNumbers > before);
    net.until(() -> peer.atClient.distinctNumbers == 3000);
    assertThat(peer.atServer.connection.remoteAddress()).isEqualTo(peer.address);
  }

  @Test
  void aCopiedPacketFromAnotherAddressDrawsLittleThereAndTheClientGoesOn() {
    Peer peer = net.connect();
    List<byte[]> taken = new ArrayList<>();
    net.up.drops = taken::add;
    peer.atClient.connection.sendFeedback(frame(FEEDBACK, "x"));
    net.settle();
    net.up.drops = datagram -> false;

    net.toServer(
        ByteBuffer.wrap(taken.get(0)), new InetSocketAddress(peer.address.getAddress(), 9));
    peer.atServer.supply(500);

    assertThat(peer.atServer.connection.remoteAddress()).isEqualTo(peer.address);
    net.loop.runUntil(Duration.ofMillis(100), () -> peer.atClient.distinctNumbers == 500);
    assertThat(net.strayBytes).isBetween(1L, 3L * taken.get(0).length);
  }

  @Test
  void anAddressThatNeverAnswersIsGivenUpForTheLastProvenOne() {
    Peer peer = net.connect();
    List<byte[]> taken = new ArrayList<>();
    net.up.drops = taken::add;
    peer.atClient.connection.sendFeedback(frame(FEEDBACK, "x"));
    net.settle();

    net.toServer(
        ByteBuffer.wrap(taken.get(0)), new InetSocketAddress(peer.address.getAddress(), 9));
    peer.atServer.supply(1);

    net.loop.runUntil(Duration.ofSeconds(4), () -> peer.atClient.distinctNumbers == 1);
    assertThat(net.strayBytes).isBetween(1L, 3L * taken.get(0).length);
  }

  private int usualSizeOfTransfer(Peer peer) {
    net.down.bitsPerSecond = 100_000_000;
    net.down.queueNanos = 2_000_000;
    List<Integer> sizes = new ArrayList<>();
    net.down.drops = datagram -> !sizes.add(datagram.length);
    int all = peer.atClient.distinctNumbers + 3000;
    peer.atServer.supply(3000);
    net.loop.runUntil(Duration.ofSeconds(2), () -> peer.atClient.distinctNumbers == all);
    return sizes.get(sizes.size() - 10);
  }

  @ParameterizedTest
  @ValueSource(ints = {1200, 1232, 1392, 1472})
  void findsTheSizeThatThePathCarries(int mtu) {
    net.up.mtu = mtu;
    net.down.mtu = mtu;
    assertThat(usualSizeOfTransfer(net.connect())).isBetween(mtu - 16, mtu);
  }

  @Test
  void followsAPathThatShrinksAndLaterGrows() {
    Peer peer = net.connect();
    assertThat(usualSizeOfTransfer(peer)).isEqualTo(1472);
    net.down.mtu = 1300;
    assertThat(usualSizeOfTransfer(peer)).isBetween(1284, 1300);
    net.down.mtu = 1500;
    for (int i = 0; i < 21; i++) {
      peer.atClient.connection.ping();
      net.loop.runFor(Duration.ofSeconds(30));
    }
    assertThat(usualSizeOfTransfer(peer)).isEqualTo(1472);
  }

  @ParameterizedTest
  @CsvSource({"first, true", "another, false"})
  void onlyTheSameServerRestartedCanResetAConnection(String instance, boolean reset) {
    Peer peer = net.connect();
    net.startServer(TestCertificate.LOCALHOST.serverSettings(), instance);
    long up = net.up.bytes;
    long down = net.down.bytes;

    peer.atClient.connection.ping();
    net.loop.runFor(Duration.ofMillis(1));

    assertThat(peer.atClient.closes).hasSize(reset ? 1 : 0).allMatch(CloseReason::byPeer);
    assertThat(net.down.bytes - down).isBetween(21L, net.up.bytes - up - 1);
  }

  @Test
  void theFirstPacketAfterASilenceRestartsTheIdleTimerAndLaterOnesDoNot() {
    Peer peer = net.connect();
    net.loop.runFor(Duration.ofSeconds(50));
    net.loss(1);
    peer.atClient.connection.ping();
    net.loop.runFor(Duration.ofMillis(59_900));
    assertThat(peer.atClient.closes).isEmpty();
    net.loop.runFor(Duration.ofMillis(200));
    assertThat(peer.atClient.closes).singleElement().matches(CloseReason::timedOut);
  }
}
