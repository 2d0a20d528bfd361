package io.mcquic.internal.unicast;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.unicast.SimulatedNetwork.Peer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Handmade frames on an established connection. Frames are opaque to the sending side. */
class BadPeerTest {
  private static final String NEW_ID = "08 0102030405060708 000102030405060708090a0b0c0d0e0f";

  private final SimulatedNetwork net = new SimulatedNetwork();
  private final Peer peer = net.connect();

  private void send(String hex) {
    peer.atClient.connection.sendReliable(
        HexFormat.of().parseHex(hex.replace(" ", "").replace("NEW_ID", NEW_ID.replace(" ", ""))));
  }

  private void assertStillWorks(Peer other) {
    other.atServer.frames.clear();
    other.atClient.connection.sendReliable(
        RecordingHandler.frame(RecordingHandler.RELIABLE, "alive"));
    net.settle();
    assertThat(other.atServer.closes).isEmpty();
    assertThat(other.atServer.frames).containsOnly("3d00:alive");
  }

  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "unknown type, 21, FRAME_ENCODING_ERROR",
    "type next to ours, 7d20 00, FRAME_ENCODING_ERROR",
    "extension frame longer than its packet, 7d00 7fff, FRAME_ENCODING_ERROR",
    "STREAM that declares 2 GB, 0a 00 c00000007ffffff0, FRAME_ENCODING_ERROR",
    "CRYPTO that declares 2 GB, 06 00 c00000007ffffff0, FRAME_ENCODING_ERROR",
    "NEW_TOKEN that declares 2 GB, 07 c00000007ffffff0, FRAME_ENCODING_ERROR",
    "DATAGRAM that declares 2 GB, 31 c00000007ffffff0, FRAME_ENCODING_ERROR",
    "CONNECTION_CLOSE that declares 2 GB, 1d 00 c00000007ffffff0, FRAME_ENCODING_ERROR",
    "DATAGRAM that was not negotiated, 31 01 00, PROTOCOL_VIOLATION",
    "HANDSHAKE_DONE from a client, 1e, PROTOCOL_VIOLATION",
    "ACK of a billion unsent packets, 02 bfffffff 00 00 bfffffff, PROTOCOL_VIOLATION",
    "stream beyond the limit, 0a 4400 01 00, STREAM_LIMIT_ERROR",
    "stream 2^32, 0a c000000100000000 01 00, STREAM_LIMIT_ERROR",
    "STREAMS_BLOCKED above 2^60, 16 d000000000000001, FRAME_ENCODING_ERROR",
    "stream that the server has not opened, 0a 01 01 00, STREAM_STATE_ERROR",
    "STOP_SENDING for the sender's own one-way stream, 05 02 00, STREAM_STATE_ERROR",
    "data beyond the stream's window, 0e 00 80100000 01 00, FLOW_CONTROL_ERROR",
    "data beyond the connection's window, 0e00800fffff0100 0e04800fffff0100 0e08800fffff0100 0e0c800fffff0100 0a100100, FLOW_CONTROL_ERROR",
    "reset with a final size of 2^61, 04 00 00 e000000000000000, FLOW_CONTROL_ERROR",
    "data beyond the end, 0b 00 01 00 0e 00 01 01 00, FINAL_SIZE_ERROR",
    "end before data, 0a 00 02 0000 0b 00 01 00, FINAL_SIZE_ERROR",
    "MAX_STREAMS above 2^60, 12 d000000000000001, FRAME_ENCODING_ERROR",
    "PATH_ACK for path 1, 3e 01 00 00 00 00, PROTOCOL_VIOLATION",
    "PATH_ACK of an unsent packet, 3e 00 3f 00 00 00, PROTOCOL_VIOLATION",
    "PATH_ABANDON for path 1, 7e75 01 00, PROTOCOL_VIOLATION",
    "PATH_STATUS for path 1, 7e77 01 00, PROTOCOL_VIOLATION",
    "PATH_NEW_CONNECTION_ID for path 1, 7e78 01 00 00 NEW_ID, PROTOCOL_VIOLATION",
    "PATH_NEW_CONNECTION_ID beyond the limit, 7e78 00 01 00 NEW_ID 7e78 00 02 00 NEW_ID 7e78 00 03 00 NEW_ID, CONNECTION_ID_LIMIT_ERROR",
    "PATH_RETIRE_CONNECTION_ID never issued, 7e79 00 09, PROTOCOL_VIOLATION",
    "MAX_PATH_ID of 2^32, 7e7a c000000100000000, PROTOCOL_VIOLATION",
    "PATHS_BLOCKED above our limit, 7e7b 01, PROTOCOL_VIOLATION",
    "PATH_CIDS_BLOCKED beyond the next number, 7e7c 00 03, PROTOCOL_VIOLATION"
  })
  void aViolationClosesThatConnectionWithItsCode(String name, String hex, String error) {
    Peer bystander = net.connect();
    send(hex);
    net.settle();
    assertThat(peer.atClient.closes)
        .singleElement()
        .matches(CloseReason::byPeer)
        .extracting(CloseReason::text)
        .asString()
        .startsWith(error);
    assertThat(peer.atServer.closes).hasSize(1);
    assertThat(net.server.counters().protocolViolations()).isEqualTo(1);
    assertStillWorks(bystander);
  }

  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "PATH_ACK, 3e 00 00 00 00 00",
    "PATH_ACK with ECN, 3f 00 00 00 00 00 01 02 03",
    "PATH_STATUS, 7e76 00 01 7e77 00 00",
    "PATH_NEW_CONNECTION_ID, 7e78 00 01 00 NEW_ID",
    "MAX_PATH_ID, 7e7a c0000000ffffffff 7e7a 00",
    "PATHS_BLOCKED, 7e7b 00",
    "PATH_CIDS_BLOCKED, 7e7c 00 02",
    "the BLOCKED frames, 14 00 15 00 00 16 00 17 00",
    "the last byte of the window, 0e 00 800fffff 01 00",
    "the last stream, 0a 43fc 01 00",
    "a session ticket, 06 00 04 04ffffff"
  })
  void aLegalFrameIsAccepted(String name, String hex) {
    send(hex);
    assertStillWorks(peer);
  }

  @Test
  void aRetiredConnectionIdIsReplaced() {
    send("7e79 00 01");
    net.settle();
    // The client did not really retire its ID, so it finds the replacement one too many.
    assertThat(peer.atClient.closed.join().text()).startsWith("CONNECTION_ID_LIMIT_ERROR");
    assertThat(peer.atServer.closed.join().byPeer()).isTrue();
  }

  @Test
  void aLateFrameDoesNotLowerRetirePriorTo() {
    net.down.loss = 1;
    // Were number 1 to count as active, the four would exceed the server's limit of three.
    send("18 02 02 NEW_ID 18 03 01 NEW_ID 18 01 00 NEW_ID 18 04 00 NEW_ID");
    assertStillWorks(peer);
  }

  @Test
  void abandoningTheOnlyPathEndsTheConnection() {
    send("7e75 00 00");
    net.settle();
    assertThat(peer.atServer.closes)
        .containsExactly(
            new CloseReason(true, false, -1, "NO_VIABLE_PATH: the only path was abandoned"));
    assertThat(peer.atClient.closes).hasSize(1);
  }

  @Test
  void aLostPathResponseIsPaddedAndNotRepeated() {
    List<Integer> sizes = new ArrayList<>();
    net.down.drops = datagram -> sizes.add(datagram.length) && sizes.size() == 1;
    peer.atClient.connection.sendFeedback(
        HexFormat.of().parseHex("1a0102030405060708" + "00".repeat(1000)));
    net.settle();
    assertThat(sizes.get(0)).isEqualTo(1200);
    assertThat(sizes.subList(1, sizes.size())).isNotEmpty().allMatch(size -> size < 100);
  }

  @Test
  void aFloodOfChallengesGetsAFewSmallAnswers() {
    long before = net.down.bytes;
    byte[] challenges = HexFormat.of().parseHex("1a0102030405060708".repeat(120));
    for (int i = 0; i < 300; i++) {
      peer.atClient.connection.sendFeedback(challenges);
    }
    net.settle();
    assertThat(net.down.bytes - before).isBetween(100L, 300 * 300L);
    assertStillWorks(peer);
  }

  @Test
  void changesOfConnectionIdThatAreNeverAcknowledgedHitTheirLimit() {
    net.down.loss = 1;
    for (int i = 1; i < 80; i++) {
      send("18 %1$04x %1$04x NEW_ID".formatted(0x4000 | i));
    }
    net.settle();
    assertThat(peer.atServer.closed.join().text()).startsWith("CONNECTION_ID_LIMIT_ERROR");
  }

  @Test
  void acknowledgingEveryNumberUnseenIsFoundOut() {
    Peer bystander = net.connect();
    peer.atServer.supply(Integer.MAX_VALUE);
    net.down.loss = 1;
    for (int guess = 0; guess < 300 && peer.atServer.closes.isEmpty(); guess++) {
      // One more packet each time, which the server has surely sent by then.
      peer.atClient.connection.sendFeedback(
          HexFormat.of().parseHex("02%1$04x0000%1$04x".formatted(0x4000 | guess)));
      net.loop.runFor(Duration.ofMillis(1));
    }
    net.down.loss = 0;
    net.settle();
    assertThat(peer.atServer.closes)
        .singleElement()
        .matches(end -> end.text().contains("never sent"));
    assertStillWorks(bystander);
  }

  @Test
  void randomFramesNeverCauseAnInternalErrorOrDisturbOthers() {
    Random random = new Random(1);
    for (int round = 0; round < 150; round++) {
      Peer victim = net.connect();
      for (int i = 0; i < 20 && victim.atServer.closes.isEmpty(); i++) {
        byte[] frame = new byte[40];
        for (int at = random.nextInt(8); at >= 0; at--) {
          frame[at] = (byte) random.nextInt(random.nextInt(4) == 0 ? 256 : 32);
        }
        (random.nextBoolean() ? victim.atClient : victim.atServer).connection.sendReliable(frame);
        net.loop.runFor(Duration.ofMillis(1));
      }
      victim.client.close();
      assertThat(victim.atClient.closed.join().text()).doesNotContain("internal error");
      assertThat(victim.atServer.closes)
          .noneMatch(reason -> reason.text().contains("internal error"));
      assertStillWorks(peer);
    }
  }
}
