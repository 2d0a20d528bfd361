package io.mcquic.internal.unicast;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.kwik.core.frame.CryptoFrame;
import io.mcquic.internal.kwik.core.impl.Version;
import io.mcquic.internal.unicast.SimulatedNetwork.Peer;
import io.mcquic.internal.unicast.packet.PacketHeader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Handshakes that are begun and never finished. */
class HandshakeLoadTest {
  private static final FirstFlight FLIGHT = new FirstFlight("localhost");

  private void floodFromForgedAddresses(SimulatedNetwork net, int count) {
    for (int i = 0; i < count; i++) {
      net.toServer(
          FLIGHT.datagram(
              ByteBuffer.allocate(8).putLong(i).array(),
              new CryptoFrame(Version.QUIC_version_1, FLIGHT.clientHello)),
          new InetSocketAddress(InetAddress.getLoopbackAddress(), 20_000 + i));
      net.loop.runFor(Duration.ofNanos(500_000));
    }
  }

  private static boolean isInitial(byte[] datagram) {
    return (datagram[0] & 0xf0) == 0xc0;
  }

  @Test
  void forgedAddressesHoldFewPlacesAndCostAnHonestClientOneRoundTrip() {
    SimulatedNetwork net = new SimulatedNetwork(TestCertificate.LOCALHOST.serverSettings(100, 100));
    floodFromForgedAddresses(net, 2000);
    assertThat(net.server.counters().handshakes()).isBetween(32, 42);

    net.roundTrip(Duration.ofMillis(20));
    Peer honest = net.start();
    net.loop.runUntil(Duration.ofMillis(51), () -> honest.atServer != null);
    assertThat(honest.connected).isCompleted();
  }

  @Test
  void aHostThatAnswersRetriesAndNothingElseGivesWayToAnother() throws Exception {
    SimulatedNetwork net = new SimulatedNetwork(TestCertificate.LOCALHOST.serverSettings(100, 8));
    net.up.drops = datagram -> !isInitial(datagram);
    for (int i = 0; i < 40; i++) {
      net.start().moveTo(InetAddress.getByName("127.0.0.66"));
    }
    net.settle();
    net.settle();
    assertThat(net.server.counters().handshakes()).isEqualTo(8);

    Peer honest = net.start();
    net.loop.runUntil(Duration.ofMillis(1100), honest.connected::isDone);
    assertThat(honest.connected).isCompleted();
    assertThat(net.server.counters().handshakes()).isEqualTo(8);
  }

  @Test
  void aTokenHoldsOnlyAtItsAddressAndOnlyForAWhile() {
    SimulatedNetwork net = new SimulatedNetwork(TestCertificate.LOCALHOST.serverSettings(100, 2));
    floodFromForgedAddresses(net, 1);
    List<byte[]> withToken = new ArrayList<>();
    net.up.drops =
        datagram ->
            PacketHeader.peek(ByteBuffer.wrap(datagram)).token().hasRemaining()
                && withToken.add(datagram);
    Peer peer = net.start();
    net.until(() -> !withToken.isEmpty());
    InetSocketAddress elsewhere = new InetSocketAddress(peer.address.getAddress(), 9);

    net.toServer(ByteBuffer.wrap(withToken.get(0)), elsewhere);
    net.settle();
    assertThat(net.server.counters().handshakes()).isEqualTo(1);
    net.toServer(ByteBuffer.wrap(withToken.get(0)), peer.address);
    net.until(() -> peer.atServer != null);

    peer.client.close();
    net.loop.runFor(Duration.ofSeconds(60));
    net.toServer(ByteBuffer.wrap(withToken.get(0)), peer.address);
    net.settle();
    assertThat(net.server.counters().handshakes()).isZero();
  }
}
