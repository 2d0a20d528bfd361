package io.mcquic.bench.jmh;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.Ed25519Authenticator;
import io.mcquic.internal.channel.receiver.ReceiverSnapshot;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class WorkloadTest {
  private static final int BYTES = 150_000;

  static List<Case.Channel> channels() {
    return List.of(
        Case.channel(AuthMethod.NONE, 1000, 0),
        Case.channel(AuthMethod.PACKET, 1, 0),
        Case.channel(AuthMethod.TAGS, 200, 0),
        Case.channel(AuthMethod.BATCH, 40, 0),
        Case.messages(AuthMethod.NONE, 100),
        Case.messages(AuthMethod.STREAM, 10_000),
        Case.loneMessages(AuthMethod.TAGS, 10));
  }

  private static Meter transferTwice(Workload workload) throws Exception {
    Meter meter = new Meter();
    try (workload) {
      workload.transfer(BYTES, meter);
      workload.transfer(BYTES, meter);
    }
    assertThat(meter.payloadBytes).isBetween(2L * BYTES, 3L * BYTES);
    assertThat(meter.sendNanos).isPositive();
    assertThat(meter.receiveNanos).isPositive();
    return meter;
  }

  @ParameterizedTest
  @MethodSource("channels")
  void channelDeliversByMulticastAlone(Case.Channel measured) throws Exception {
    ChannelWorkload workload = measured.open();
    Meter meter = transferTwice(workload);
    ReceiverSnapshot receiver = workload.receiverSnapshot();
    assertThat(receiver.messageBytes()).isEqualTo(meter.payloadBytes);
    assertThat(receiver.unicastBytes()).isZero();
    assertThat(receiver.nacks()).isZero();
    assertThat(receiver.largestPacket()).isEqualTo(1350);
  }

  @ParameterizedTest
  @ValueSource(ints = {100, 1000, 10_000})
  void lossIsMendedByRepairs(int window) throws Exception {
    ChannelWorkload workload = Case.loss(window, 10).open();
    Meter meter = transferTwice(workload);
    assertThat(workload.receiverSnapshot().recoveredSymbols()).isBetween(10L, 40L);
    assertThat(meter.wireBytes).isGreaterThan(meter.payloadBytes * 108 / 100);
  }

  @Test
  void aLoneMessageMakesTwoRuns() throws Exception {
    // The message, the status after it, and a packet of tags for each.
    Meter meter = transferTwice(Case.loneMessages(AuthMethod.TAGS, 40).open());
    assertThat(meter.packets).isEqualTo(4 * meter.payloadBytes / 1000);
  }

  @Test
  void signedMessagesGetTheWindowThatTheyNeed() {
    ChannelSetup setup = Case.messages(AuthMethod.STREAM, 10_000_000).setup();
    assertThat(setup.sourceSettings(Ed25519Authenticator.generate()).info().maxSignedMessage())
        .isGreaterThanOrEqualTo(10_000_000);
  }

  @ParameterizedTest
  @EnumSource
  void unicastSendsACopyToEachReceiver(UnicastBenchmark.Stack stack) throws Exception {
    assumeTrue(Chart.stacks().contains(stack), "quiche is packed for Linux on x86-64 only");
    Meter meter = transferTwice(new Case.Unicast(stack, 2).open());
    assertThat(meter.wireBytes).isBetween(2 * meter.payloadBytes, 3 * meter.payloadBytes);
  }

  @ParameterizedTest
  @EnumSource
  void primitivesGiveBackWhatWentIn(PrimitiveBenchmark.Primitive primitive) throws Exception {
    transferTwice(new Case.Bare(primitive).open());
  }

  @Test
  void aWrongByteFailsTheRun() {
    byte[] data = Arrays.copyOf(Payload.array(), 200_000);
    new Payload().expect(data, 0, data.length);
    data[data.length - 1] ^= 1;
    assertThatThrownBy(() -> new Payload().expect(data, 0, data.length))
        .hasMessageContaining("wrong data");
    assertThatThrownBy(() -> new Payload().expect(ByteBuffer.wrap(Payload.array(), 1, 100)))
        .hasMessageContaining("wrong data");
  }
}
