package io.mcquic.internal.channel;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.internal.method.Statements;
import io.mcquic.internal.channel.Insider.Plain;
import io.mcquic.internal.channel.receiver.Drop;
import io.mcquic.internal.wire.FrameType;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.Signatures;
import io.mcquic.internal.wire.WireException;
import io.mcquic.internal.wire.WireReader;
import io.mcquic.internal.wire.WireWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** At high rates one signature proves several runs, each of which vouches for the next MC_BATCH. */
class BatchChainTest {
  /** The hashes that fit a packet of the rig's size beside a signature. */
  private static final int RUN = 54;

  private static final int FOUR_RUNS = 4 * (RUN - 1);

  private Rig rig;
  private RigMember member;
  private Insider insider;
  private List<byte[]> messages;

  /** Starts a channel, and lets its rate rise until a burst can hold four runs. */
  private void start(Consumer<Rig.Plan> changes) {
    rig = new Rig(changes.andThen(plan -> plan.bitsPerSecond = 2_000_000_000));
    member = rig.join();
    insider = new Insider(member);
    for (int i = 0; rig.source.snapshot().bitsPerSecond() < 1_500_000_000; i++) {
      assertThat(i).as("megabytes sent at a lower rate").isLessThan(100);
      rig.send(1, 1_000_000);
    }
    rig.runUntil(() -> member.messages.size() == rig.source.messages());
    rig.run(10);
    member.messages.clear();
  }

  /** Sends a symbol for each message, and returns those packets and their proofs, unheard. */
  private List<byte[]> withheld(int symbols) {
    List<byte[]> burst = new ArrayList<>();
    member.lose(datagram -> insider.carries(datagram, FrameType.PING) || burst.add(datagram));
    messages = rig.send(symbols, rig.info.symbolSize() - 5);
    rig.run(3);
    member.tamper = List::of;
    return burst;
  }

  private List<Integer> batchesIn(List<byte[]> burst) {
    return IntStream.range(0, burst.size())
        .filter(i -> insider.carries(burst.get(i), FrameType.MC_BATCH))
        .boxed()
        .toList();
  }

  private boolean isSignedBatch(byte[] datagram) {
    try {
      WireReader in = WireReader.of(insider.open(datagram).payload());
      if (in.varint() != FrameType.MC_BATCH) {
        return false;
      }
      in.varint();
      in.skip((int) in.varint() * PacketLayout.HASH_LENGTH);
      return in.nextFrame();
    } catch (WireException e) {
      throw new AssertionError(e);
    }
  }

  /** Returns an MC_BATCH in the place of a genuine one, which vouches for the packet after it. */
  private byte[] forgedBatch(byte[] genuine, byte[] lie) {
    long number = insider.open(genuine).number();
    WireWriter out = new WireWriter(40).varint(FrameType.MC_BATCH).varint(number + 1).varint(1);
    out.raw(
        new Statements(rig.info.channelId(), rig.info.epoch()).hash(lie, 0, lie.length),
        0,
        PacketLayout.HASH_LENGTH);
    return insider.seal(new Plain(number, false, out.toArray()), genuine);
  }

  private byte[] altered(byte[] genuine) {
    Plain plain = insider.open(genuine);
    plain.payload()[100] ^= 1;
    return insider.seal(plain, genuine);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, RUN - 1, RUN, 2 * RUN - 2, 2 * RUN - 1, FOUR_RUNS})
  void oneSignatureServesABurstAndNoPacketWaits(int symbols) {
    start(plan -> {});
    List<byte[]> burst = withheld(symbols);

    int runs = Math.floorDiv(symbols - 1, RUN - 1) + 1;
    assertThat(batchesIn(burst)).isEqualTo(List.of(0, RUN, 2 * RUN, 3 * RUN).subList(0, runs));
    assertThat(burst).filteredOn(this::isSignedBatch).containsExactly(burst.get(0));
    for (int i = 0; i < burst.size(); i++) {
      member.inject(burst.get(i));
      assertThat(member.messages).hasSize(i - i / RUN);
    }
    assertThat(member.messages).containsExactlyElementsOf(messages);
    assertThat(member.snapshot().drops()).isEmpty();
  }

  @Test
  void timelyChannelSignsEachRun() {
    start(plan -> plan.expirationMs = 350);
    List<byte[]> burst = withheld(FOUR_RUNS);

    assertThat(burst).filteredOn(this::isSignedBatch).hasSize(4);
  }

  @Test
  void smallSocketBufferKeepsBurstsShort() {
    start(plan -> plan.socketBuffer = 212_992);
    List<byte[]> burst = withheld(FOUR_RUNS);

    // Each has 64 symbols, in two runs.
    assertThat(burst)
        .filteredOn(this::isSignedBatch)
        .containsExactly(burst.get(0), burst.get(66), burst.get(132), burst.get(198));
  }

  @Test
  void burstInReverseIsDeliveredAtItsSignature() {
    start(plan -> {});
    List<byte[]> burst = withheld(FOUR_RUNS);
    byte[] signed = burst.remove(0);
    Collections.reverse(burst);

    burst.forEach(member::inject);
    assertThat(member.messages).isEmpty();
    member.inject(signed);
    assertThat(member.messages).containsExactlyElementsOf(messages);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, RUN, 3 * RUN})
  void lostBatchIsSentAgainAndNoSymbolIs(int lost) {
    start(plan -> {});
    List<byte[]> burst = withheld(FOUR_RUNS);
    burst.remove(lost);

    burst.forEach(member::inject);
    assertThat(member.messages).hasSize(lost / RUN * (RUN - 1));
    rig.run(8);
    assertThat(member.messages).containsExactlyElementsOf(messages);
    assertThat(rig.source.snapshot().repairs()).isZero();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void forgedLinkProvesNothing(boolean aheadOfTheSignature) {
    start(plan -> {});
    List<byte[]> burst = withheld(FOUR_RUNS);
    byte[] lie = altered(burst.get(RUN + 1));

    burst.addAll(aheadOfTheSignature ? 0 : 1, List.of(forgedBatch(burst.get(RUN), lie), lie));
    burst.forEach(member::inject);

    assertThat(member.messages).containsExactlyElementsOf(messages);
    assertThat(member.drops(Drop.FORGED)).isEqualTo(2);
  }

  @Test
  void batchStrippedOfItsSignatureProvesNothing() {
    start(plan -> {});
    List<byte[]> burst = withheld(FOUR_RUNS);
    byte[] signed = burst.get(0);
    Plain plain = insider.open(signed);
    int length = plain.payload().length - Signatures.frameLength(rig.info.signatureLength());
    burst.set(0, insider.seal(plain.with(Arrays.copyOf(plain.payload(), length)), signed));

    burst.forEach(member::inject);
    assertThat(member.messages).isEmpty();
    member.inject(signed);
    assertThat(member.messages).containsExactlyElementsOf(messages);
  }

  @Test
  void streamMethodTakesNoUnsignedBatch() {
    rig = new Rig(plan -> plan.auth = AuthMethod.STREAM);
    member = rig.join();
    insider = new Insider(member);
    byte[] genuine = withheld(1).get(0);

    member.inject(forgedBatch(genuine, genuine));

    assertThat(member.drops(Drop.FORGED)).isEqualTo(1);
  }

  @Test
  void randomLossAtFullRateLosesNothing() {
    start(plan -> {});
    SplittableRandom random = new SplittableRandom(1);
    member.lose(datagram -> random.nextInt(100) < 8);
    List<byte[]> sent = rig.send(10, 1_000_000);
    rig.finish();

    assertThat(member.messages).containsExactlyElementsOf(sent);
    assertThat(member.drops(Drop.FORGED)).isZero();
  }
}
