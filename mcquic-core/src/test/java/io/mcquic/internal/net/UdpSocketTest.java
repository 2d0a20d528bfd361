package io.mcquic.internal.net;

import static io.mcquic.internal.net.Recorder.next;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass(name = "portable={0}")
@ValueSource(booleans = {false, true})
class UdpSocketTest {
  private static final int BUFFER = 200_000;
  private static final InetAddress LOCAL = address("127.0.0.1");

  @Parameter boolean portable;

  private final Random random = new Random(1);
  private final Recorder received = new Recorder();
  private final Recorder atSender = new Recorder();
  private Loop loop;
  private NetworkInterface loopback;
  private InetSocketAddress group;

  @BeforeEach
  void start() throws IOException {
    loop = Loop.dedicated("test", portable);
    loopback = Interfaces.carrying(LOCAL);
    try (var free = new DatagramSocket(0, LOCAL)) {
      group = new InetSocketAddress("232.9.8.7", free.getLocalPort());
    }
  }

  @AfterEach
  void stop() {
    loop.close();
  }

  @ParameterizedTest
  @ValueSource(strings = {"127.0.0.1", "::1"})
  void keepsTheBoundariesAndOrderOfMixedSizes(String host) throws Exception {
    assumeTrue(Interfaces.find(address(host)) != null, "loopback has no " + host);
    UdpSocket receiver = bind(address(host), received);
    UdpSocket sender = bind(address(host), atSender);

    assertArrive(
        send(sender, receiver.localAddress(), 900, 900, 900, 40, 900, 1500, 0, 0, 1, 7, 7, 1500));
    assertArrive(send(sender, receiver.localAddress(), repeat(60, 1350)));
    assertArrive(send(sender, receiver.localAddress(), repeat(150, 3)));
    assertThat(received.lastSender).isEqualTo(sender.localAddress());
    assertThat(received.lastSender.toString()).doesNotContain("%");
    assertThat(receiver.receiveBufferBytes()).isEqualTo(BUFFER);
    assertArrive(atSender, send(receiver, received.lastSender, 5));
    assertThat(onLoop(sender::dropped)).isZero();
  }

  @Test
  void keepsInterleavedSocketsAndTargetsApart() throws Exception {
    UdpSocket a = bind(LOCAL, received);
    UdpSocket b = bind(LOCAL, atSender);
    onLoop(
        () -> {
          a.send(new byte[] {1}, 0, 1, b.localAddress());
          a.send(new byte[] {2}, 0, 1, a.localAddress());
          b.send(new byte[] {3}, 0, 1, a.localAddress());
          b.close();
          return null;
        });

    assertArrive(List.of(new byte[] {2}, new byte[] {3}));
    assertThat(received.lastSender).isEqualTo(b.localAddress());
    assertThat(atSender.datagrams).isEmpty();
  }

  @Test
  void everyMemberGetsTheGroupOnceAndNothingElse() throws Exception {
    var second = new Recorder();
    var otherGroup = new InetSocketAddress("232.9.8.6", group.getPort());
    join(group, received);
    join(group, second);
    join(otherGroup, new Recorder());
    UdpSocket sender = sender(LOCAL);

    send(sender, otherGroup, 11);
    send(bind(LOCAL, atSender), new InetSocketAddress(LOCAL, group.getPort()), 12);
    List<byte[]> sent = send(sender, group, 9000, 0, 20, 1350);

    assertArrive(sent);
    assertArrive(second, sent);
    assertThat(received.lastSender).isEqualTo(new InetSocketAddress(LOCAL, 0));
  }

  @Test
  void aMemberHearsOnlyItsSource() throws Exception {
    assumeTrue(System.getProperty("os.name").equals("Linux"), "needs a second loopback address");
    join(group, received);

    send(sender(address("127.0.0.2")), group, 10);

    assertArrive(send(sender(LOCAL), group, 20));
  }

  @Test
  void countsADatagramThatIsTooLongInsteadOfCuttingIt() throws Exception {
    UdpSocket socket = bind(LOCAL, received);
    try (var other = new DatagramSocket(0, LOCAL)) {
      other.send(new DatagramPacket(new byte[9001], 9001, socket.localAddress()));
    }
    assertArrive(send(sender(LOCAL), socket.localAddress(), 9000));
    assertThat(onLoop(socket::dropped)).isEqualTo(1);
  }

  @Test
  void endsABatchAtTheLimit() throws Exception {
    UdpSocket member = roomyMember(received);

    // Rising sizes leave one by one, and so are not merged.
    send(sender(LOCAL), group, IntStream.rangeClosed(1, UdpSocket.BATCH + 10).toArray());

    assertThat(next(received.batches)).isEqualTo(UdpSocket.BATCH);
    assertThat(next(received.batches)).isEqualTo(10);
    assertThat(onLoop(member::dropped)).isZero();
  }

  @Test
  void aMemberGetsEqualDatagramsMergedOrSinglyButWholeAndInOrder() throws Exception {
    roomyMember(received);
    var sent = new ByteArrayOutputStream();
    send(sender(LOCAL), group, repeat(100, 1350)).forEach(sent::writeBytes);
    var got = new ByteArrayOutputStream();
    while (got.size() < sent.size()) {
      byte[] datagram = next(received.datagrams);
      assertThat(datagram.length % 1350).isZero();
      got.writeBytes(datagram);
    }
    assertThat(got.toByteArray()).isEqualTo(sent.toByteArray());
  }

  @Test
  void reportsASpellOfFailureOnceAndCarriesOn() throws Exception {
    UdpSocket receiver = bind(LOCAL, received);
    UdpSocket sender = bind(LOCAL, atSender);

    send(
        sender,
        new InetSocketAddress(address("::1"), receiver.localAddress().getPort()),
        9,
        9,
        9,
        20);
    assertArrive(send(sender, receiver.localAddress(), 30, 30));

    assertThat(next(atSender.errors)).hasMessageStartingWith("cannot send to [::1]:");
    assertThat(onLoop(sender::dropped)).isEqualTo(4);
    assertThat(atSender.errors).isEmpty();
  }

  @Test
  void dropsAPacketThatIsTooLargeWithoutAnError() throws Exception {
    join(group, received);
    UdpSocket sender = sender(LOCAL);

    assertArrive(send(sender, group, 9001, 9000).subList(1, 2));

    assertThat(onLoop(sender::dropped)).isEqualTo(1);
    assertThat(atSender.errors).isEmpty();
  }

  @Test
  void aGroupSenderWithoutItsAddressReportsTheOutageAndBlamesThisHost() throws Exception {
    GroupSender sender =
        onLoop(
            () ->
                new GroupSender(
                    loop,
                    group.getAddress(),
                    address("203.0.113.77"),
                    loopback,
                    0,
                    BUFFER,
                    atSender.errors::add,
                    () -> {}));

    assertThat(next(atSender.errors)).hasMessageContaining("203.0.113.77 is not a local address");
    assertThat(onLoop(sender::isWritable)).isTrue();
    assertThat(onLoop(() -> sender.whySilent(LOCAL, true, "advice")))
        .startsWith("the cause is on the sender's host: 203.0.113.77");
  }

  @Test
  void aGroupSenderThatWorksBlamesOnlyItsTtlAndMtu() throws Exception {
    GroupSender sender =
        onLoop(
            () ->
                new GroupSender(
                    loop,
                    group.getAddress(),
                    LOCAL,
                    loopback,
                    0,
                    BUFFER,
                    atSender.errors::add,
                    () -> {}));

    assertThat(onLoop(() -> sender.whySilent(LOCAL, false, "advice"))).isEqualTo("advice");
    assertThat(onLoop(() -> sender.whySilent(address("203.0.113.77"), false, "advice")))
        .contains("with TTL 0, so it stays on the sender's host");
    assertThat(onLoop(() -> sender.whyOnlySmall(9000, "advice"))).isEqualTo("advice");
    assertThat(onLoop(() -> sender.whyOnlySmall(9001, "advice"))).contains("9000 bytes, not 9001");
    assertThat(atSender.errors).isEmpty();
  }

  @Test
  void aListenerMayThrowOrCloseItsSocket() throws Exception {
    var socket = new CompletableFuture<UdpSocket>();
    var listener =
        new Recorder() {
          @Override
          public void onDatagram(ByteBuffer data, InetSocketAddress from) {
            super.onDatagram(data, from);
            if (datagrams.size() == 1) {
              throw new IllegalStateException("expected by the test");
            }
            socket.join().close();
          }
        };
    socket.complete(join(group, listener));
    join(group, received);

    assertArrive(send(sender(LOCAL), group, 1, 2, 3));

    assertThat(onLoop(listener.datagrams::size)).isEqualTo(2);
    assertThat(listener.batches).isEmpty();
  }

  @Test
  void namesWhatIsWrong() throws Exception {
    InetSocketAddress taken = bind(LOCAL, received).localAddress();

    assertRefused(
        () -> UdpSocket.bind(loop, taken, BUFFER, received),
        "cannot listen on 127.0.0.1:" + taken.getPort() + ": the port is in use");
    assertRefused(
        () -> UdpSocket.bind(loop, new InetSocketAddress("203.0.113.77", 4), BUFFER, received),
        "cannot listen on 203.0.113.77:4: that is not a local address");
    assertRefused(
        () -> UdpSocket.bind(loop, InetSocketAddress.createUnresolved("x", 4), BUFFER, received),
        "cannot listen on x:4: the host name is unknown");
    assertRefused(
        () -> UdpSocket.join(loop, taken, LOCAL, loopback, BUFFER, received),
        "that is not a multicast group");
    assertRefused(
        () -> UdpSocket.join(loop, group, address("::1"), loopback, BUFFER, received),
        "the source ::1 is of the other IP version");
    assertRefused(
        () ->
            UdpSocket.multicastSender(
                loop, group.getAddress(), LOCAL, loopback, 256, BUFFER, received),
        "the TTL must be 0 to 255, not 256");
    assertThatIllegalStateException()
        .isThrownBy(() -> UdpSocket.bind(loop, taken, BUFFER, received));
  }

  @Test
  void worksWithLessBufferThanAskedFor() throws Exception {
    var local = new InetSocketAddress(LOCAL, 0);
    UdpSocket socket = onLoop(() -> UdpSocket.bind(loop, local, Integer.MAX_VALUE, received));

    assertThat(socket.receiveBufferBytes()).isBetween(1, Integer.MAX_VALUE - 1);
    assertArrive(send(socket, socket.localAddress(), 10));
  }

  @Test
  void closingTheLoopFreesItsPorts() throws Exception {
    InetSocketAddress address = bind(LOCAL, received).localAddress();

    loop.close();

    try (var again = new DatagramSocket(address)) {
      assertThat(again.getLocalSocketAddress()).isEqualTo(address);
    }
  }

  private void assertRefused(Callable<UdpSocket> open, String ending) {
    assertThatIOException().isThrownBy(() -> onLoop(open)).withMessageEndingWith(ending);
  }

  private void assertArrive(List<byte[]> sent) throws InterruptedException {
    assertArrive(received, sent);
  }

  private static void assertArrive(Recorder at, List<byte[]> sent) throws InterruptedException {
    for (byte[] datagram : sent) {
      assertThat(next(at.datagrams)).isEqualTo(datagram);
    }
  }

  private UdpSocket bind(InetAddress host, Recorder listener) throws Exception {
    return onLoop(() -> UdpSocket.bind(loop, new InetSocketAddress(host, 0), BUFFER, listener));
  }

  private UdpSocket sender(InetAddress source) throws Exception {
    return onLoop(
        () ->
            UdpSocket.multicastSender(
                loop, group.getAddress(), source, loopback, 0, BUFFER, atSender));
  }

  private UdpSocket join(InetSocketAddress to, Recorder listener) throws Exception {
    return onLoop(() -> UdpSocket.join(loop, to, LOCAL, loopback, BUFFER, listener));
  }

  /** Joins with room for more than a batch, which the default limit of Linux just allows. */
  private UdpSocket roomyMember(Recorder listener) throws Exception {
    return onLoop(() -> UdpSocket.join(loop, group, LOCAL, loopback, 1 << 20, listener));
  }

  private List<byte[]> send(UdpSocket socket, InetSocketAddress to, int... sizes) throws Exception {
    return onLoop(
        () -> {
          List<byte[]> sent = new ArrayList<>();
          for (int size : sizes) {
            byte[] padded = new byte[size + 2];
            random.nextBytes(padded);
            socket.send(padded, 1, size, to);
            sent.add(Arrays.copyOfRange(padded, 1, size + 1));
          }
          socket.flush();
          return sent;
        });
  }

  private <T> T onLoop(Callable<T> task) throws Exception {
    try {
      return loop.executor().submit(task).get();
    } catch (ExecutionException e) {
      throw e.getCause() instanceof IOException failure ? failure : e;
    }
  }

  private static int[] repeat(int count, int size) {
    int[] sizes = new int[count];
    Arrays.fill(sizes, size);
    return sizes;
  }

  private static InetAddress address(String literal) {
    return new InetSocketAddress(literal, 0).getAddress();
  }
}
