package io.mcquic.internal.unicast;

import static io.mcquic.internal.unicast.RecordingHandler.FEEDBACK;
import static io.mcquic.internal.unicast.RecordingHandler.RELIABLE;
import static io.mcquic.internal.unicast.RecordingHandler.frame;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.mcquic.internal.unicast.SimulatedNetwork.Peer;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ConnectionTest {
  private final SimulatedNetwork net = new SimulatedNetwork();

  @Test
  void bothSidesNegotiateMulticastAndMeasureTheRoundTrip() {
    net.roundTrip(Duration.ofMillis(20));
    Peer peer = net.connect();
    peer.atClient.connection.ping();
    net.settle();
    for (Connection side : List.of(peer.atClient.connection, peer.atServer.connection)) {
      assertThat(side.multicastNegotiated()).isTrue();
      assertThat(side.minRttNanos()).isBetween(20_000_000L, 20_100_000L);
      assertThat(side.smoothedRttNanos()).isBetween(20_000_000L, 20_100_000L);
    }
    assertThat(peer.atClient.connection.remoteAddress()).isEqualTo(SimulatedNetwork.SERVER);
  }

  @Test
  void reliableFramesArriveThroughHeavyLoss() {
    Peer peer = net.connect();
    net.loss(0.3);
    Set<String> expected = new HashSet<>();
    for (int i = 0; i < 300; i++) {
      String text = i + "x".repeat(i * 3);
      peer.atServer.connection.sendReliable(frame(RELIABLE, text));
      expected.add("3d00:" + text);
    }
    net.until(
        () -> peer.atClient.frames.size() >= 300 && Set.copyOf(peer.atClient.frames).size() == 300);
    assertThat(Set.copyOf(peer.atClient.frames)).isEqualTo(expected);
  }

  @Test
  void framesSentWithTheLastFlightWaitForTheHandler() {
    Peer peer = net.start();
    net.until(() -> peer.atClient != null);
    net.up.drops = datagram -> datagram[0] < 0;
    net.loop.runFor(Duration.ofNanos(1));
    net.up.drops = datagram -> false;
    peer.atClient.connection.sendFeedback(frame(FEEDBACK, "early"));
    net.settle();
    assertThat(peer.atServer.frames).containsExactly("3d1f:early");
  }

  @Test
  void feedbackSharesAPacketAndIsNeitherAcknowledgedNorRepeated() {
    Peer peer = net.connect();
    long up = net.up.datagrams;
    long down = net.down.datagrams;
    peer.atClient.connection.sendFeedback(frame(FEEDBACK, "a"));
    peer.atClient.connection.sendFeedback(frame(0x3d1e, "b"));
    net.settle();
    net.loss(1);
    peer.atClient.connection.sendFeedback(frame(FEEDBACK, "lost"));
    net.settle();
    assertThat(peer.atServer.frames).containsExactly("3d1f:a", "3d1e:b");
    assertThat(net.up.datagrams - up).isEqualTo(2);
    assertThat(net.down.datagrams).isEqualTo(down);
  }

  @Test
  void feedbackIgnoresAFullWindow() {
    Peer peer = net.connect();
    net.down.loss = 1;
    peer.atClient.supply(1000);
    net.settle();
    peer.atClient.connection.sendFeedback(frame(FEEDBACK, "now"));
    net.loop.runFor(Duration.ofMillis(1));
    assertThat(peer.atServer.distinctNumbers).isLessThan(100);
    assertThat(peer.atServer.frames).containsExactly("3d1f:now");
  }

  @Test
  void reliableFramesGoAheadOfPulledOnes() {
    Peer peer = net.connect();
    peer.atServer.supply(1000);
    peer.atServer.connection.sendReliable(frame(RELIABLE, "first"));
    net.until(() -> peer.atClient.distinctNumbers > 0);
    assertThat(peer.atClient.frames).containsExactly("3d00:first");
  }

  @Test
  void pulledFramesFillDatagramsOfOneSize() {
    Peer peer = net.connect();
    peer.atServer.supply(200);
    net.settle();
    Set<Integer> sizes = new HashSet<>();
    net.down.drops =
        datagram -> {
          sizes.add(datagram.length);
          return false;
        };
    peer.atServer.supply(200);
    net.until(() -> peer.atClient.distinctNumbers == 400);
    assertThat(sizes).containsExactly(1472);
  }

  @Test
  void anIdleConnectionSendsNothingAndThenTimesOut() {
    Peer peer = net.connect();
    peer.atServer.supply(500);
    net.settle();
    long datagrams = net.up.datagrams + net.down.datagrams;
    net.loop.runFor(Duration.ofSeconds(58));
    assertThat(peer.atServer.closes).isEmpty();
    net.loop.runFor(Duration.ofSeconds(2));
    assertThat(net.up.datagrams + net.down.datagrams).isEqualTo(datagrams);
    assertThat(peer.atServer.closes).singleElement().matches(CloseReason::timedOut);
    assertThat(peer.atClient.closes).singleElement().matches(CloseReason::timedOut);
    assertThat(net.loop.pendingTasks()).isZero();
  }

  @Test
  void aPingCostsOnePacketEachWayAndShowsThatThePeerLives() {
    Peer peer = net.connect();
    long datagrams = net.up.datagrams + net.down.datagrams;
    long sentAt = net.loop.nanoTime();
    peer.atClient.connection.ping();
    net.settle();
    assertThat(net.up.datagrams + net.down.datagrams - datagrams).isEqualTo(2);
    assertThat(peer.atClient.connection.lastReceivedNanos() - sentAt).isBetween(200_000L, 210_000L);
  }

  @Test
  void aPingIsRepeatedWhenLostButNotWhenMerelyLate() {
    Peer peer = net.connect();
    long datagrams = net.up.datagrams;
    net.roundTrip(Duration.ofMillis(150));
    peer.atClient.connection.ping();
    net.settle();
    assertThat(net.up.datagrams - datagrams).isEqualTo(1);

    long heard = peer.atServer.connection.lastReceivedNanos();
    net.up.drops = datagram -> net.up.datagrams == datagrams + 2;
    peer.atClient.connection.ping();
    net.settle();
    assertThat(peer.atServer.connection.lastReceivedNanos() - heard).isPositive();
  }

  @ParameterizedTest
  @ValueSource(longs = {0, 0x101, 1L << 61})
  void closeCarriesCodeAndReasonAfterWhatWasQueued(long code) {
    Peer peer = net.connect();
    peer.atServer.connection.sendReliable(frame(RELIABLE, "last"));
    peer.atServer.connection.close(code, "wrong token");
    peer.atServer.connection.close(5, "again");
    net.settle();
    assertThat(peer.atClient.frames).containsExactly("3d00:last");
    assertThat(peer.atServer.closes)
        .containsExactly(new CloseReason(false, false, code, "wrong token"));
    assertThat(peer.atClient.closes)
        .containsExactly(new CloseReason(true, false, code, "wrong token"));
    assertThat(net.server.counters().connections()).isZero();
  }

  @Test
  void aLongReasonIsCutAndControlCharactersAreReplaced() {
    Peer peer = net.connect();
    peer.atServer.connection.close(1, "a\nb" + "€".repeat(5000));
    net.settle();
    assertThat(peer.atClient.closed.join().text()).isEqualTo("a?b" + "€".repeat(297));
  }

  @Test
  void aLostCloseIsRepeatedToAPeerThatStillSends() {
    Peer peer = net.connect();
    net.loss(1);
    peer.atServer.connection.close(7, "bye");
    net.settle();
    net.loss(0);
    peer.atClient.connection.ping();
    net.settle();
    assertThat(peer.atClient.closes).containsExactly(new CloseReason(true, false, 7, "bye"));
  }

  @Test
  void closingTheServerTellsEveryoneAndLeavesNoTimer() {
    List<Peer> peers = List.of(net.connect(), net.connect());
    peers.get(0).atServer.supply(100_000);
    net.loop.runFor(Duration.ofMillis(1));
    net.server.close();
    peers.forEach(peer -> assertThat(peer.atServer.closes).hasSize(1));
    net.loop.runFor(Duration.ofMillis(20));
    peers.forEach(
        peer ->
            assertThat(peer.atClient.closes)
                .containsExactly(
                    new CloseReason(true, false, -1, "NO_ERROR: the server is closed")));
    assertThat(net.loop.pendingTasks()).isZero();
  }

  @Test
  void closingTheClientSendsAPendingCloseAndLeavesNoTimer() {
    Peer peer = net.connect();
    peer.atClient.connection.close(3, "done");
    peer.client.close();
    assertThat(peer.atClient.closes).hasSize(1);
    net.loop.runFor(Duration.ofMillis(1));
    assertThat(peer.atServer.closes).containsExactly(new CloseReason(true, false, 3, "done"));
    assertThat(net.loop.pendingTasks()).isZero();
  }

  @Test
  void aHandlersExceptionClosesItsConnectionAlone() {
    Peer healthy = net.connect();
    net.serverHandlers =
        connection ->
            new RecordingHandler(connection) {
              @Override
              public void onFrame(int type, ByteBuffer body) {
                throw new IllegalArgumentException("bad frame");
              }
            };
    Peer doomed = net.connect();
    doomed.atClient.connection.sendReliable(frame(RELIABLE, "x"));
    healthy.atClient.connection.sendReliable(frame(RELIABLE, "y"));
    net.settle();
    assertThat(doomed.atClient.closes)
        .containsExactly(new CloseReason(true, false, -1, "PROTOCOL_VIOLATION: bad frame"));
    assertThat(doomed.atServer.closes).hasSize(1);
    assertThat(healthy.atServer.frames).containsExactly("3d00:y");
    assertThat(healthy.atServer.closes).isEmpty();
  }

  @Test
  void aFullQueueOfReliableFramesClosesTheConnection() {
    Peer peer = net.connect();
    byte[] frame = frame(RELIABLE, "x".repeat(1096));
    for (int i = 0; i < 2000; i++) {
      peer.atServer.connection.sendReliable(frame);
    }
    assertThat(peer.atServer.closes).as("not in the middle of a call").isEmpty();
    net.settle();
    assertThat(peer.atClient.closed.join().text()).contains("too many frames");
    assertThat(net.server.counters().limitViolations()).isEqualTo(1);
    assertThatThrownBy(() -> peer.atServer.connection.sendReliable(new byte[1101]))
        .isInstanceOf(IllegalArgumentException.class);
  }
}
