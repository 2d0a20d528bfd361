package io.mcquic.examples.internal;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.MulticastSocket;
import java.net.NetworkInterface;
import java.util.Arrays;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** Live datagrams: each is delivered or counted, at both ends. */
class RelayTest extends Commands {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  private MulticastSocket player;

  @BeforeEach
  void open() throws IOException {
    player = socketOn(LOOPBACK);
  }

  @AfterEach
  void close() {
    player.close();
  }

  private static MulticastSocket socketOn(InetAddress address) throws IOException {
    MulticastSocket socket = new MulticastSocket(new InetSocketAddress(address, 0));
    socket.setNetworkInterface(NetworkInterface.getByInetAddress(LOOPBACK));
    socket.setTimeToLive(0);
    socket.setSoTimeout(60_000);
    return socket;
  }

  private static InetSocketAddress inletOf(Run sender) throws Exception {
    Matcher url =
        Pattern.compile("udp://([0-9.]+):(\\d+)").matcher(sender.err.await("until Ctrl-C"));
    assertThat(url.find()).isTrue();
    return new InetSocketAddress(url.group(1), Integer.parseInt(url.group(2)));
  }

  private Run joined(Run sender, String out) throws InterruptedException {
    Run receiver = receive(sender, out);
    receiver.err.await("joined");
    return receiver;
  }

  private String playerUrl() {
    return "udp://127.0.0.1:" + player.getLocalPort();
  }

  private void feed(InetSocketAddress inlet, byte[] datagram, int times) throws IOException {
    for (int i = 0; i < times; i++) {
      player.send(new DatagramPacket(datagram, datagram.length, inlet));
    }
  }

  private static byte[] next(MulticastSocket socket) throws IOException {
    DatagramPacket got = new DatagramPacket(new byte[65_536], 65_536);
    socket.receive(got);
    return Arrays.copyOf(got.getData(), got.getLength());
  }

  /** Returns how many the sender dropped. */
  private static int assertAllCounted(int entered, JsonNode sender, JsonNode receiver) {
    int dropped = sender.get("droppedDatagrams").asInt();
    assertThat(sender.get("datagrams").asInt() + dropped).isEqualTo(entered);
    assertThat(receiver.get("datagrams").asInt() + receiver.get("lostDatagrams").asInt())
        .isEqualTo(entered);
    assertThat(receiver.get("lostDatagrams").asInt()).isGreaterThanOrEqualTo(dropped);
    return dropped;
  }

  @Test
  void keepsDatagramsWholeAndEndsOnCtrlC() throws Exception {
    Run sender = send("udp://127.0.0.1:0", "--wait-for", 2, "--expire", "30s");
    Run receiver = joined(sender, playerUrl());
    Run piped = joined(sender, "-");
    ByteArrayOutputStream all = new ByteArrayOutputStream();

    for (int size : new int[] {1316, 0, 65_507, 1}) {
      all.write(bytes(size, size));
      feed(inletOf(sender), bytes(size, size), 1);
      assertThat(next(player)).isEqualTo(bytes(size, size));
    }

    assertThat(receiver.pressCtrlC().exits(0).json().get("lostDatagrams").asInt()).isZero();
    assertThat(sender.pressCtrlC().exits(0).json().get("datagrams").asInt()).isEqualTo(4);
    assertThat(piped.exits(0).out.toByteArray()).isEqualTo(all.toByteArray());
  }

  @Test
  void dropsAndCountsWhatComesBeforeTheReceivers() throws Exception {
    Run sender = send("udp://127.0.0.1:0", "--wait-for", 1, "--expire", "30s");
    feed(inletOf(sender), bytes(100, 1), 3);
    sender.err.await("dropping datagrams until");
    // A datagram that it had yet to read would not be stale, so either count is right for those.
    Run receiver = joined(sender, "-");
    feed(inletOf(sender), new byte[] {'x'}, 1);
    receiver.out.await("x");

    JsonNode counts = sender.pressCtrlC().exits(0).json();

    int early = counts.get("earlyDatagrams").asInt();
    assertThat(early).isBetween(1, 3).isEqualTo(counts.get("droppedDatagrams").asInt());
    assertThat(receiver.exits(0).out.size()).isEqualTo((3 - early) * 100 + 1);
  }

  @Test
  void endsAsUsualWithABacklogAndBothEndsCountWhatWasDropped() throws Exception {
    Run sender = send("udp://127.0.0.1:0", "--rate", "400k");
    Run receiver = joined(sender, playerUrl());

    feed(inletOf(sender), bytes(1316, 1), 500);
    sender.err.await("dropping datagrams");

    JsonNode counts = sender.pressCtrlC().exits(0).json();
    assertThat(assertAllCounted(500, counts, receiver.exits(0).json())).isPositive();
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void countsWhatOverflowsItsSocket() throws Exception {
    Run sender = send("udp://127.0.0.1:0", "--auth", "stream", "--buffer", "200k");
    Run receiver = joined(sender, playerUrl());
    Semaphore stuck = new Semaphore(0);
    CountDownLatch isStuck = new CountDownLatch(1);
    InetSocketAddress inlet = inletOf(sender);
    // These are too long for the channel, and the warning of that holds the relay up.
    sender.err.on(
        "dropping datagrams",
        () -> {
          isStuck.countDown();
          stuck.acquireUninterruptibly();
        });
    feed(inlet, bytes(65_000, 1), 1);
    isStuck.await();

    feed(inlet, bytes(65_000, 1), 299);
    stuck.release();
    sender.err.await("overflowed");

    JsonNode counts = sender.pressCtrlC().exits(0).json();
    assertThat(assertAllCounted(300, counts, receiver.exits(0).json())).isEqualTo(300);
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void takesOneSourceOfAGroupAndSendsToAnother() throws Exception {
    Run sender =
        send("rtp://127.0.0.1@232.7.7.7:0?localaddr=127.0.0.1&pkt_size=1316", "--expire", "30s");
    InetSocketAddress inlet = inletOf(sender);
    InetAddress group = InetAddress.getByName("239.7.7.8");
    try (MulticastSocket viewer = socketOn(group);
        MulticastSocket stranger = socketOn(InetAddress.getByName("127.0.0.2"))) {
      viewer.joinGroup(new InetSocketAddress(group, 0), viewer.getNetworkInterface());
      joined(sender, "udp://@239.7.7.8:" + viewer.getLocalPort() + "?miface=lo&ttl=0");

      stranger.send(new DatagramPacket(new byte[1], 1, inlet));
      feed(inlet, bytes(1316, 1), 1);

      assertThat(next(viewer)).isEqualTo(bytes(1316, 1));
    }
  }

  @Test
  void namesWhatIsWrongWithAnInterfaceOrAnOutput() throws Exception {
    assertThat(send("udp://239.7.7.7:0?miface=nosuch0").fails(3)).contains("no interface nosuch0");
    Run sender = send("udp://127.0.0.1:0");
    assertThat(receive(sender, "udp://127.0.0.1@127.0.0.1:9").fails(2)).contains("localaddr");
    assertThat(receive(sender, "udp://@:9").fails(2)).contains("needs an address");
  }
}
