package io.mcquic.internal.unicast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.unicast.HandshakeException.Kind;
import io.mcquic.internal.unicast.SimulatedNetwork.Peer;
import io.mcquic.internal.unicast.handshake.ServerKey;
import io.mcquic.internal.unicast.handshake.StatelessReplies;
import io.mcquic.internal.unicast.packet.PacketHeader;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HandshakeTest {
  private static final TestCertificate CERTIFICATE = TestCertificate.LOCALHOST;

  private Peer rejected;

  @Test
  void takesOneRoundTrip() {
    SimulatedNetwork net = new SimulatedNetwork();
    net.roundTrip(Duration.ofMillis(50));
    Peer peer = net.start();
    net.until(peer.connected::isDone);
    assertThat(peer.connected).isCompleted();
    assertThat(net.loop.elapsedNanos()).isLessThan(51_000_000);
    assertThat(net.up.bytes).isGreaterThanOrEqualTo(1200);
  }

  @Test
  void allFinishWithinSecondsAtTwentyPercentLossWithReordering() {
    SimulatedNetwork net = new SimulatedNetwork();
    net.loss(0.2);
    net.up.jitterNanos = 1_000_000;
    net.down.jitterNanos = 1_000_000;
    List<Peer> peers = new ArrayList<>();
    for (int i = 0; i < 200; i++) {
      peers.add(net.start());
    }
    net.loop.runFor(Duration.ofSeconds(4));
    assertThat(peers).allMatch(peer -> peer.atClient != null && peer.atServer != null);
    assertThat(net.server.counters().connections()).isEqualTo(200);
    assertThat(net.server.counters().handshakes()).isZero();
  }

  @Test
  void aLostLastFlightIsRepeatedSoonAlthoughTheServerWasSlowToAnswer() {
    SimulatedNetwork net = new SimulatedNetwork();
    net.up.delayNanos = Duration.ofSeconds(6).toNanos();
    net.up.drops = datagram -> net.up.datagrams > 1;
    Peer peer = net.start();
    net.until(peer.connected::isDone);
    net.settle();
    assertThat(peer.atServer).isNull();

    net.up.delayNanos = 100_000;
    net.up.drops = datagram -> false;
    net.loop.runFor(Duration.ofSeconds(2));
    assertThat(peer.atServer).isNotNull();
  }

  @ParameterizedTest
  @ValueSource(strings = {"RSA", "secp384r1", "secp521r1"})
  void worksWithOtherKeysAndALongChainThroughLoss(String keyType) {
    TestCertificate leaf = TestCertificate.issued(keyType, "CN=a");
    SimulatedNetwork net = new SimulatedNetwork(withCopies(leaf, 12));
    net.loss(0.2);
    for (int i = 0; i < 5; i++) {
      assertThat(net.connect(leaf.clientSettings()).connected).isCompleted();
    }
  }

  @Test
  void theLongestChainWorksAndALongerOneIsRefusedAtTheStart() throws Exception {
    int fit = ServerKey.MAX_CHAIN_BYTES / CERTIFICATE.certificate().getEncoded().length;

    SimulatedNetwork net = new SimulatedNetwork(withCopies(CERTIFICATE, fit));
    assertThat(net.connect(CERTIFICATE.clientSettings()).connected).isCompleted();
    assertThatThrownBy(() -> new SimulatedNetwork(withCopies(CERTIFICATE, fit + 1)))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("only the server's certificate and its issuers");
  }

  private static ServerSettings withCopies(TestCertificate leaf, int copies) {
    return new ServerSettings(
        leaf.key(),
        Collections.nCopies(copies, leaf.certificate()),
        9,
        9,
        Duration.ofSeconds(60),
        null);
  }

  @Test
  void anUnprovenAddressGetsAtMostThreeTimesItsBytesAndIsForgotten() {
    SimulatedNetwork net = new SimulatedNetwork(withCopies(CERTIFICATE, 20));
    net.up.drops = datagram -> net.up.datagrams > 1;
    net.start();
    net.loop.runFor(Duration.ofSeconds(14));
    assertThat(net.server.counters().handshakes()).isEqualTo(1);
    assertThat(net.down.bytes).isBetween(2400L, 3600L);
    net.loop.runFor(Duration.ofSeconds(2));
    assertThat(net.server.counters().handshakes()).isZero();
    assertThat(net.server.counters().failedHandshakes()).isEqualTo(1);
  }

  @Test
  void silenceIsATimeout() {
    SimulatedNetwork net = new SimulatedNetwork();
    net.loss(1);
    HandshakeException failure = net.start().failure();
    assertThat(failure.kind()).isEqualTo(Kind.TIMEOUT);
    assertThat(failure).hasMessage("no answer from localhost:4433 within 30000 ms");
    assertThat(net.loop.pendingTasks()).isZero();
  }

  @Test
  void closingFailsAPendingConnect() {
    SimulatedNetwork net = new SimulatedNetwork();
    net.loss(1);
    Peer peer = net.start();
    net.settle();
    peer.client.close();
    assertThat(peer.failure().kind()).isEqualTo(Kind.OTHER);
    net.loop.runFor(Duration.ZERO);
    assertThat(net.loop.pendingTasks()).isZero();
  }

  @Test
  void aFullServerRefusesAtOnceAndAcceptsAgainLater() {
    SimulatedNetwork net = new SimulatedNetwork(CERTIFICATE.serverSettings(1, 10));
    Peer first = net.connect();
    HandshakeException failure = net.start().failure();
    assertThat(failure.kind()).isEqualTo(Kind.REFUSED);
    assertThat(failure).hasMessageContaining("limit of connections");
    assertThat(net.server.counters().refusedConnections()).isEqualTo(1);
    first.client.close();
    net.settle();
    assertThat(net.connect().connected).isCompleted();
  }

  @Test
  void handshakesBeyondTheLimitWaitTheirTurn() {
    SimulatedNetwork net = new SimulatedNetwork(CERTIFICATE.serverSettings(100, 2));
    for (int i = 0; i < 7; i++) {
      net.start();
    }
    net.until(
        () -> net.server.counters().connections() == 7 || net.server.counters().handshakes() > 2);
    assertThat(net.server.counters().connections()).isEqualTo(7);
    assertThat(net.loop.elapsedNanos()).as("none had to repeat a packet").isLessThan(5_000_000);
  }

  @Test
  void anUnusableKeyIsRefusedAtOnce() {
    TestCertificate edwards = TestCertificate.issued("Ed25519", "CN=a");
    assertThatThrownBy(() -> new SimulatedNetwork(edwards.serverSettings()))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("RSA or EC");
    TestCertificate mismatch =
        new TestCertificate(TestCertificate.AUTHORITY.key(), CERTIFICATE.certificate());
    assertThatThrownBy(() -> new SimulatedNetwork(mismatch.serverSettings()))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("does not belong");
  }

  @Test
  void bothSidesLogTheSameFourSecrets() {
    List<String> server = new ArrayList<>();
    List<String> client = new ArrayList<>();
    Duration minute = Duration.ofMinutes(1);
    new SimulatedNetwork(
            new ServerSettings(
                CERTIFICATE.key(), List.of(CERTIFICATE.certificate()), 1, 1, minute, server::add))
        .connect(
            new ClientSettings("localhost", CERTIFICATE.pinned(), minute, minute, client::add));
    assertThat(client)
        .hasSize(4)
        .doesNotHaveDuplicates()
        .isEqualTo(server)
        .allMatch(
            line ->
                line.matches(
                    "(CLIENT|SERVER)_(HANDSHAKE_TRAFFIC_SECRET|TRAFFIC_SECRET_0) [0-9a-f]{64} [0-9a-f]{64}"));
  }

  @Test
  void theSecretsOfAFailedHandshakeAreLoggedToo() {
    List<String> server = new ArrayList<>();
    List<String> client = new ArrayList<>();
    Duration minute = Duration.ofMinutes(1);
    new SimulatedNetwork(
            new ServerSettings(
                CERTIFICATE.key(), List.of(CERTIFICATE.certificate()), 1, 1, minute, server::add))
        .start(
            new ClientSettings(
                "localhost", ServerTrust.fingerprint(new byte[32]), minute, minute, client::add))
        .failure();
    assertThat(client).hasSize(2).isEqualTo(server).allMatch(line -> line.contains("HANDSHAKE"));
  }

  @Test
  void aServerThatFindsFaultWithTheHandshakeIsNotCalledFull() {
    SimulatedNetwork net = new SimulatedNetwork();
    net.up.drops =
        datagram -> {
          PacketHeader initial = PacketHeader.peek(ByteBuffer.wrap(datagram));
          byte[] answer =
              StatelessReplies.refusal(initial, TransportErrorCode.TRANSPORT_PARAMETER_ERROR, "");
          net.loop.execute(
              () -> rejected.client.receive(ByteBuffer.wrap(answer), SimulatedNetwork.SERVER));
          return true;
        };
    rejected = net.start();
    assertThat(rejected.failure().kind()).isEqualTo(Kind.INCOMPATIBLE);
    assertThat(rejected.failure()).hasMessageContaining("TRANSPORT_PARAMETER_ERROR");
  }
}
