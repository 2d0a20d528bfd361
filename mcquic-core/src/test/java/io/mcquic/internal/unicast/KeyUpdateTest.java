package io.mcquic.internal.unicast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.mcquic.internal.kwik.core.crypto.Aead;
import io.mcquic.internal.kwik.core.crypto.Aes128Gcm;
import io.mcquic.internal.kwik.core.frame.PingFrame;
import io.mcquic.internal.kwik.core.impl.Role;
import io.mcquic.internal.kwik.core.impl.Version;
import io.mcquic.internal.kwik.core.packet.ShortHeaderPacket;
import io.mcquic.internal.unicast.SimulatedNetwork.Peer;
import io.mcquic.internal.unicast.seam.KwikLog;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;

class KeyUpdateTest {
  private static final int PACKETS_PER_KEY = 100;

  private final List<String> keyLog = new ArrayList<>();
  private final SimulatedNetwork net =
      new SimulatedNetwork(
          new ServerSettings(
              TestCertificate.LOCALHOST.key(),
              List.of(TestCertificate.LOCALHOST.certificate()),
              1,
              1,
              Duration.ofSeconds(60),
              keyLog::add),
          PACKETS_PER_KEY);
  private final Peer peer = net.connect();

  /** Follows one direction with keys of its own, and counts the packets of each generation. */
  private final class Observer {
    final List<Integer> packets = new ArrayList<>(List.of(0));
    private Aead keys;
    private long largest;

    Observer(SimulatedNetwork.Direction wire, String label) {
      String line =
          keyLog.stream().filter(entry -> entry.startsWith(label)).findFirst().orElseThrow();
      keys = derive(HexFormat.of().parseHex(line.split(" ", -1)[2]), null);
      wire.drops =
          datagram -> {
            if (!opens(datagram)) {
              keys = derive(keys.computeNextApplicationTrafficSecret(), keys.getHp());
              packets.add(0);
              assertThat(opens(datagram)).isTrue();
            }
            packets.set(packets.size() - 1, packets.get(packets.size() - 1) + 1);
            return false;
          };
    }

    private static Aead derive(byte[] secret, byte[] headerKey) {
      return new Aes128Gcm(
          Version.QUIC_version_1, Role.Client, false, secret, headerKey, KwikLog.INSTANCE);
    }

    private boolean opens(byte[] datagram) {
      ShortHeaderPacket packet = new ShortHeaderPacket(Version.QUIC_version_1);
      if (catchThrowable(
              () -> packet.parse(ByteBuffer.wrap(datagram), keys, largest, KwikLog.INSTANCE, 8))
          != null) {
        return false;
      }
      largest = packet.getPacketNumber();
      return true;
    }
  }

  @Test
  void keysChangeOnTimeThroughLossAndReordering() {
    Observer server = new Observer(net.down, "SERVER_TRAFFIC_SECRET_0");
    net.loss(0.1);
    net.down.bitsPerSecond = 50_000_000;
    net.down.jitterNanos = 1_000_000;
    peer.atServer.supply(5000);
    net.until(() -> peer.atClient.distinctNumbers == 5000);
    assertThat(server.packets)
        .hasSizeGreaterThan(20)
        .allMatch(count -> count < 2 * PACKETS_PER_KEY);
  }

  @Test
  void packetsThatTheNewKeysOvertookAreStillRead() {
    net.up.jitterNanos = 20_000_000;
    for (int i = 0; i < 1000; i++) {
      peer.atClient.connection.sendFeedback(RecordingHandler.frame(RecordingHandler.FEEDBACK, "x"));
      net.loop.runFor(Duration.ofMillis(1));
    }
    net.settle();
    assertThat(peer.atServer.frames).hasSize(1000);
    assertThat(net.server.counters().junkDatagrams()).isZero();
  }

  @Test
  void aSideThatSendsOnlyFeedbackAlsoChangesKeys() {
    Observer client = new Observer(net.up, "CLIENT_TRAFFIC_SECRET_0");
    for (int i = 0; i < 1000; i++) {
      peer.atClient.connection.sendFeedback(RecordingHandler.frame(RecordingHandler.FEEDBACK, "x"));
      net.loop.runFor(Duration.ofMillis(1));
    }
    assertThat(client.packets).hasSizeGreaterThan(8).allMatch(count -> count < PACKETS_PER_KEY + 5);
  }

  @Test
  void packetNumbersGoOnBeyond32Bits() throws Exception {
    Aead keys = Observer.derive(new byte[32], null);
    long number = (1L << 32) + 5;
    ShortHeaderPacket sent =
        new ShortHeaderPacket(Version.QUIC_version_1, new byte[8], new PingFrame());
    sent.setPacketNumber(number);
    ShortHeaderPacket received = new ShortHeaderPacket(Version.QUIC_version_1);
    received.parse(
        ByteBuffer.wrap(sent.generatePacketBytes(keys)), keys, number - 10, KwikLog.INSTANCE, 8);
    assertThat(received.getPacketNumber()).isEqualTo(number);
  }
}
