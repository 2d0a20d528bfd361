package io.mcquic.internal.channel;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.auth.AuthMethod;
import io.mcquic.internal.channel.source.membership.PeerBudget;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.FrameType;
import io.mcquic.internal.wire.NackFrame;
import io.mcquic.internal.wire.StateFrame;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class RepairTest {
  private Rig rig = new Rig(plan -> {});

  /** Has a member lose the packets of one frame type that come at these positions. */
  private static Predicate<byte[]> nth(RigMember member, int type, Integer... positions) {
    Insider insider = new Insider(member);
    AtomicInteger seen = new AtomicInteger();
    return datagram ->
        insider.carries(datagram, type) && List.of(positions).contains(seen.getAndIncrement());
  }

  private RigMember losing(Integer... symbols) {
    RigMember member = rig.join();
    member.lose(nth(member, FrameType.SOURCE_SYMBOL, symbols));
    return member;
  }

  private long repairsFor(int symbols) {
    List<byte[]> sent = rig.send(symbols, rig.info.symbolSize() - 5);
    rig.runUntil(() -> rig.members.stream().allMatch(member -> member.messages.size() == symbols));
    rig.finish();
    rig.members.forEach(member -> assertThat(member.messages).containsExactlyElementsOf(sent));
    return rig.source.snapshot().repairs();
  }

  @Test
  void oneRepairMendsADifferentLossAtEachMember() {
    losing(1);
    losing(4);
    losing(7);

    assertThat(repairsFor(10)).isEqualTo(1);
  }

  @Test
  void blockGetsAsManyRepairsAsItsNeediestMember() {
    losing(1, 2, 3, 67);
    losing(4, 65, 66);

    assertThat(repairsFor(100)).isEqualTo(3 + 2);
  }

  @Test
  void lossesThatLie255ApartAreMended() {
    losing(3, 258, 513);

    assertThat(repairsFor(600)).isEqualTo(3);
  }

  @Test
  void heavyLossGetsAllItsRepairs() {
    losing(IntStream.range(0, 64).boxed().toArray(Integer[]::new));

    assertThat(repairsFor(64)).isEqualTo(64);
  }

  @Test
  void repairInFlightAnswersALateNack() throws Exception {
    RigMember member = rig.join();
    member.hasRoom = false;
    rig.send(4, 1000);
    rig.run(5);
    NackFrame late =
        new NackFrame(rig.sent.size(), List.of(new NackFrame.Loss(0, 0b10, 1)), List.of());
    for (int i = 0; i < 3; i++) {
      rig.source.onFrame(member.state, late, rig.now);
      rig.run(5);
    }
    assertThat(rig.source.snapshot().repairs()).isEqualTo(1);

    rig.source.onFrame(
        member.state, new NackFrame(rig.sent.size(), late.losses(), List.of()), rig.now);
    rig.run(5);
    assertThat(rig.source.snapshot().repairs()).isEqualTo(2);
  }

  @ParameterizedTest
  @EnumSource(AuthMethod.class)
  void lossOfTheLastPacketIsFoundWithoutFurtherTraffic(AuthMethod auth) {
    rig = new Rig(plan -> plan.auth = auth);
    RigMember member = losing(2);
    List<byte[]> sent = rig.send(1, 2500);
    rig.run(8);

    assertThat(member.messages).containsExactlyElementsOf(sent);
    assertThat(member.snapshot().recoveredSymbols()).isEqualTo(1);
  }

  @Test
  void endThatOvertakesUnreadPacketsCausesNoRepair() {
    RigMember member = rig.join();
    List<byte[]> unread = new ArrayList<>();
    member.lose(unread::add);
    List<byte[]> sent = rig.send(50, 1000);
    rig.source.finish();
    rig.run(50);
    member.tamper = List::of;
    unread.forEach(member::inject);
    rig.finish();

    assertThat(member.messages).containsExactlyElementsOf(sent);
    assertThat(member.snapshot().nacks()).isZero();
    assertThat(rig.source.snapshot().repairs()).isZero();
  }

  @Test
  void endIsReachedWhenMulticastStopsBeforeTheLastPackets() {
    RigMember member = rig.join();
    member.lose(datagram -> true);
    List<byte[]> sent = rig.send(50, 1000);
    rig.finish();

    assertThat(member.messages).containsExactlyElementsOf(sent);
    assertThat(member.end).isEqualTo(Cause.FINISHED);
  }

  @Test
  void lostNacksAndLostRepairsAreRepeated() {
    RigMember member = rig.join();
    member.lose(nth(member, FrameType.SOURCE_SYMBOL, 1).or(nth(member, FrameType.REPAIR, 0)));
    AtomicInteger nacks = new AtomicInteger();
    member.losesOutgoing = frame -> frame instanceof NackFrame && nacks.getAndIncrement() == 0;

    assertThat(repairsFor(5)).isEqualTo(2);
    assertThat(nacks).hasValue(3);
  }

  @Test
  void symbolComesByUnicastWhenNoRepairGetsThrough() {
    RigMember member = rig.join();
    Insider insider = new Insider(member);
    member.lose(
        nth(member, FrameType.SOURCE_SYMBOL, 1)
            .or(datagram -> insider.carries(datagram, FrameType.REPAIR)));

    assertThat(repairsFor(5)).isLessThanOrEqualTo(4);
    assertThat(member.snapshot().unicastBytes()).isEqualTo(rig.info.symbolSize());
  }

  @ParameterizedTest
  @CsvSource({"BATCH, 0x3d13", "TAGS, 0x3d14"})
  void lostProofIsSentAgainInPlaceOfItsRun(AuthMethod auth, int proof) {
    rig = new Rig(plan -> plan.auth = auth);
    RigMember member = rig.join();
    rig.run(5);
    member.lose(nth(member, proof, 0));
    List<byte[]> sent = rig.send(4, 1000);
    rig.run(8);

    assertThat(member.messages).containsExactlyElementsOf(sent);
    assertThat(rig.source.snapshot().proofsResent()).isEqualTo(1);
    assertThat(rig.source.snapshot().repairs()).isZero();
  }

  @ParameterizedTest
  @EnumSource(AuthMethod.class)
  void whatExpiresIsReportedLostAndTheRestGoesOn(AuthMethod auth) {
    rig =
        new Rig(
            plan -> {
              plan.auth = auth;
              plan.expirationMs = 200;
            });
    RigMember member = losing(1);
    member.losesOutgoing = frame -> frame instanceof NackFrame || frame instanceof StateFrame;
    for (int i = 0; i < 3; i++) {
      rig.send(1, 500);
      rig.run(1);
    }
    rig.run(190);
    assertThat(member.numbers).containsExactly(0L);
    assertThat(member.lost).isEmpty();

    rig.run(30);
    assertThat(member.numbers).containsExactly(0L, 2L);
    assertThat(member.lost).containsExactly(1L);
    assertThat(rig.source.snapshot().bufferedBytes()).isZero();
  }

  @Test
  void proactiveRepairSparesTheRoundTripOnceThereIsLoss() {
    rig =
        new Rig(
            plan -> {
              plan.proactive = true;
              plan.expirationMs = 350;
            });
    RigMember member = losing(4, 12);
    for (int i = 0; i < 20; i++) {
      rig.send(1, 500);
      rig.run(10);
      assertThat(rig.source.snapshot().repairs() > 0).isEqualTo(i >= 4);
    }

    assertThat(member.messages).hasSize(20);
    assertThat(member.snapshot().recoveredSymbols()).isEqualTo(2);
    assertThat(member.snapshot().nacks()).isEqualTo(1);
  }

  @Test
  void memberThatKeepsProbingTakesLittleOfTheRate() throws Exception {
    rig = new Rig(plan -> plan.bitsPerSecond = 1_000_000);
    RigMember member = rig.join();
    rig.sent.clear();
    for (int i = 0; i < 1000; i++) {
      rig.source.onFrame(
          member.state, new StateFrame(100 + i, StateFrame.Action.JOIN, Cause.NONE, 0), rig.now);
      rig.run(1);
    }

    assertThat(rig.sent.stream().mapToInt(datagram -> 8 * datagram.length).sum())
        .isBetween(20_000, 50_000);
  }

  @Test
  void nextKeyIsOneThatNoDepartedMemberHasHeld() {
    rig = new Rig(plan -> {});
    RigMember staying = rig.join();
    RigMember leaving = rig.join();
    leaving.losesOutgoing = frame -> frame instanceof StateFrame;
    rig.source.rotateKey(rig.now);
    rig.runUntil(() -> leaving.keys.size() == 2);
    leaving.receiver.close(Cause.UNSUBSCRIBED, "");
    rig.runUntil(() -> rig.source.memberCount() == 1);

    long wanted = rig.source.rotateKey(rig.now);
    rig.runUntil(() -> rig.source.keyNumber() >= wanted);

    assertThat(leaving.keys).noneMatch(key -> key.number() == rig.source.keyNumber());
    List<byte[]> sent = rig.send(3, 3000);
    rig.runUntil(() -> staying.messages.size() == 3);
    assertThat(staying.messages).containsExactlyElementsOf(sent);
  }

  @Test
  void floodOfNacksIsCutOffAtThePeersBudget() throws Exception {
    rig = new Rig(plan -> {});
    RigMember honest = rig.join();
    RigMember flooding = rig.join();
    rig.send(100, 20_000);
    NackFrame nack = new NackFrame(0, List.of(), List.of(new NackFrame.Packets(0, 64)));

    for (int i = 0; i < 100_000; i++) {
      rig.source.onFrame(flooding.state, nack, rig.now);
    }

    assertThat(rig.source.snapshot().nacks()).isBetween(100L, PeerBudget.UNITS_PER_SECOND / 5L);
    rig.runUntil(() -> honest.messages.size() == 100);
  }
}
