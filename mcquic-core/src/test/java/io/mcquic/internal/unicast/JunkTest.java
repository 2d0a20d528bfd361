package io.mcquic.internal.unicast;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.frame.ConnectionCloseFrame;
import io.mcquic.internal.kwik.core.frame.CryptoFrame;
import io.mcquic.internal.kwik.core.frame.PingFrame;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.impl.Role;
import io.mcquic.internal.kwik.core.impl.Version;
import io.mcquic.internal.kwik.core.packet.RetryPacket;
import io.mcquic.internal.kwik.core.packet.VersionNegotiationPacket;
import io.mcquic.internal.unicast.SimulatedNetwork.Peer;
import io.mcquic.internal.unicast.frame.EncodedFrame;
import io.mcquic.internal.unicast.packet.PacketHeader;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Datagrams from a sender that has no connection. */
class JunkTest {
  private static final Version V1 = Version.QUIC_version_1;
  private static final InetSocketAddress STRANGER =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 9);
  private static final byte[] ID = {9, 9, 9, 9, 9, 9, 9, 9};
  private static final FirstFlight FLIGHT = new FirstFlight("localhost");

  private final SimulatedNetwork net = new SimulatedNetwork();
  private final Random random = new Random(1);
  private final List<byte[]> replies = new ArrayList<>();

  /** What the server says in its Initial packet. */
  private List<QuicFrame> answerTo(QuicFrame... frames) {
    net.down.drops = replies::add;
    net.toServer(FLIGHT.datagram(ID, frames), STRANGER);
    net.until(() -> !replies.isEmpty());
    return FirstFlight.open(replies.get(0), ID, Role.Server);
  }

  private void assertClosedWith(List<QuicFrame> answer, TransportErrorCode code) {
    assertThat(answer)
        .anyMatch(
            frame ->
                frame instanceof ConnectionCloseFrame close && close.getErrorCode() == code.value);
    net.loop.runFor(Duration.ZERO);
    assertThat(net.server.counters().handshakes()).isZero();
    assertThat(net.loop.pendingTasks()).isZero();
  }

  @Test
  void damagedAndReplayedDatagramsChangeNothing() {
    List<byte[]> up = new ArrayList<>();
    List<byte[]> down = new ArrayList<>();
    net.up.drops = datagram -> !up.add(datagram);
    net.down.drops = datagram -> !down.add(datagram);
    Peer peer = net.connect();
    peer.atClient.connection.sendReliable(
        RecordingHandler.frame(RecordingHandler.RELIABLE, "once"));
    net.settle();
    long heard = peer.atServer.connection.lastReceivedNanos();
    for (int i = 0; i < 5000; i++) {
      net.toServer(damage(up.get(i % up.size())), peer.address);
      peer.client.receive(damage(down.get(i % down.size())), SimulatedNetwork.SERVER);
    }
    net.settle();
    assertThat(peer.atServer.frames).containsExactly("3d00:once");
    assertThat(peer.atServer.connection.lastReceivedNanos()).isEqualTo(heard);
    assertThat(peer.atServer.closes).isEmpty();
    assertThat(peer.atClient.closes).isEmpty();
    assertThat(net.server.counters().handshakes()).isZero();
    assertThat(net.server.counters().junkDatagrams()).isGreaterThan(2000);
  }

  private ByteBuffer damage(byte[] datagram) {
    byte[] copy =
        Arrays.copyOf(
            datagram, random.nextBoolean() ? datagram.length : 1 + random.nextInt(datagram.length));
    for (int i = random.nextInt(3); i > 0; i--) {
      copy[random.nextInt(Math.min(40, copy.length))] = (byte) random.nextInt();
    }
    return ByteBuffer.wrap(copy);
  }

  @Test
  void aWellFormedRetryOrVersionNegotiationIsIgnoredOnceConnected() {
    List<PacketHeader> headers = new ArrayList<>();
    net.up.drops = datagram -> !headers.add(PacketHeader.peek(ByteBuffer.wrap(datagram)));
    Peer peer = net.connect();
    byte[] firstId = PacketHeader.copy(headers.get(0).destination());
    byte[] clientId = PacketHeader.copy(headers.get(0).source());
    peer.client.receive(
        ByteBuffer.wrap(new RetryPacket(V1, ID, clientId, firstId, ID).generatePacketBytes(null)),
        SimulatedNetwork.SERVER);
    peer.client.receive(
        ByteBuffer.wrap(
            new VersionNegotiationPacket(Version.QUIC_version_2, firstId, clientId)
                .generatePacketBytes(null)),
        SimulatedNetwork.SERVER);
    peer.atClient.connection.sendReliable(RecordingHandler.frame(RecordingHandler.RELIABLE, "x"));
    net.settle();
    assertThat(peer.atServer.frames).containsExactly("3d00:x");
  }

  @Test
  void anotherVersionIsAnsweredWithOursUnlessTheDatagramIsSmall() {
    net.down.drops = replies::add;
    ByteBuffer datagram = FLIGHT.datagram(ID, new PingFrame()).putInt(1, 0x1a2a3a4a);
    net.toServer(datagram.slice(0, 1199), STRANGER);
    net.toServer(datagram, STRANGER);
    assertThat(replies).hasSize(1);
    assertThat(HexFormat.of().formatHex(replies.get(0)))
        .matches("..0000000008.{16}08090909090909090900000001");
  }

  @Test
  void aClientHelloMaySpanPacketsInAnyOrder() {
    byte[] hello = FLIGHT.clientHello;
    assertThat(
            answerTo(
                new CryptoFrame(V1, 50, Arrays.copyOfRange(hello, 50, hello.length)),
                new CryptoFrame(V1, Arrays.copyOf(hello, 50))))
        .anyMatch(CryptoFrame.class::isInstance);
  }

  @ParameterizedTest
  @ValueSource(strings = {"7d0000", "3e0000000000", "0a000100"})
  void framesOfTheOneRttLevelAreRefusedInAnInitialPacket(String hex) {
    assertClosedWith(
        answerTo(new EncodedFrame(HexFormat.of().parseHex(hex), true)),
        TransportErrorCode.PROTOCOL_VIOLATION);
  }

  @Test
  void handshakeDataFarAheadIsRefused() {
    assertClosedWith(
        answerTo(new CryptoFrame(V1, TransportLimits.CRYPTO_BYTES_FROM_CLIENT, new byte[1])),
        TransportErrorCode.CRYPTO_BUFFER_EXCEEDED);
    assertThat(net.server.counters().limitViolations()).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"3e01007d010101", "3e01003e020000", "3e0200007d0000"})
  void invalidExtensionParametersAreRefused(String replacement) {
    String hello = HexFormat.of().formatHex(FLIGHT.clientHello);
    assertThat(hello).containsOnlyOnce("3e01007d000101");
    assertClosedWith(
        answerTo(
            new CryptoFrame(
                V1, HexFormat.of().parseHex(hello.replace("3e01007d000101", replacement)))),
        TransportErrorCode.TRANSPORT_PARAMETER_ERROR);
  }

  @Test
  void damagedClientHellosLeaveNothingBehind() {
    for (int i = 0; i < 1500; i++) {
      byte[] hello = FLIGHT.clientHello.clone();
      for (int flips = 1 + random.nextInt(4); flips > 0; flips--) {
        hello[random.nextInt(hello.length)] =
            (byte) (random.nextBoolean() ? 0xff : random.nextInt());
      }
      net.toServer(
          FLIGHT.datagram(ByteBuffer.allocate(8).putLong(i).array(), new CryptoFrame(V1, hello)),
          STRANGER);
      // Slowly enough that none gets a Retry.
      net.loop.runFor(Duration.ofMillis(101));
    }
    net.loop.runFor(Duration.ofSeconds(16));
    assertThat(net.server.counters().failedHandshakes()).isEqualTo(1500);
    assertThat(net.loop.pendingTasks()).isZero();
    assertThat(net.connect().connected).isCompleted();
  }
}
