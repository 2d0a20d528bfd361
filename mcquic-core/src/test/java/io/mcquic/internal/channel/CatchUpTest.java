package io.mcquic.internal.channel;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.auth.AuthMethod;
import io.mcquic.internal.channel.source.membership.MemberState;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.DataFrame;
import io.mcquic.internal.wire.ReplayFrame;
import io.mcquic.internal.wire.StartPoint;
import io.mcquic.internal.wire.StartPoint.Kind;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Starting in the past, and coming back, in virtual time. */
class CatchUpTest {
  private static final StartPoint OLDEST = new StartPoint(Kind.OLDEST, Kind.NOWHERE, 0, 0);

  private static StartPoint from(long next, Kind otherwise) {
    return new StartPoint(Kind.POSITION, otherwise, 1, next);
  }

  private static Rig keeping(long bytes) {
    return new Rig(
        plan -> {
          plan.keepBytes = bytes;
          plan.window = 512;
        });
  }

  private static void assertWhole(RigMember member, List<byte[]> sent, int from) {
    assertThat(member.end).as(member.endDetail).isEqualTo(Cause.FINISHED);
    assertThat(member.numbers).isEqualTo(LongStream.range(from, sent.size()).boxed().toList());
    for (int i = from; i < sent.size(); i++) {
      assertThat(Arrays.mismatch(member.messages.get(i - from), sent.get(i)))
          .as("message %d", i)
          .isEqualTo(-1);
    }
  }

  private static List<byte[]> sendAndWait(Rig rig, int count, int size) {
    List<byte[]> sent = new ArrayList<>(rig.send(count, size));
    rig.runUntil(() -> rig.source.snapshot().sentMessages() == rig.source.messages());
    return sent;
  }

  @ParameterizedTest
  @EnumSource(
      value = AuthMethod.class,
      names = {"BATCH", "STREAM", "TAGS", "NONE"})
  void newcomerCatchesUpAndJoinsTheGroupUnnoticed(AuthMethod auth) {
    Rig rig =
        new Rig(
            plan -> {
              plan.keepBytes = 16 << 20;
              plan.window = 512;
              plan.auth = auth;
            });
    RigMember present = rig.join();
    List<byte[]> sent = sendAndWait(rig, 400, 10_000);

    RigMember newcomer = rig.add(OLDEST, true);
    for (int i = 0; i < 300; i++) {
      sent.addAll(rig.send(1, 10_000));
      rig.run(1);
      assertThat(sent.size() - present.numbers.size()).as("the lag of the other").isLessThan(10);
    }
    assertThat(newcomer.snapshot().multicast()).isTrue();
    rig.finish();

    assertWhole(present, sent, 0);
    assertWhole(newcomer, sent, 0);
    assertThat(newcomer.lost).isEmpty();
    assertThat(newcomer.state.hasAllBelow(700)).isTrue();
    assertThat(rig.source.snapshot().repairs()).isZero();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 777, 1999, 2000})
  void startsAtAnyKeptPosition(int next) {
    Rig rig = keeping(1 << 20);
    List<byte[]> sent = sendAndWait(rig, 2000, 100);

    RigMember member = rig.add(from(next, Kind.NOWHERE), true);
    rig.run(2);
    sent.addAll(rig.send(10, 100));
    rig.finish();

    assertWhole(member, sent, next);
  }

  @Test
  void positionThatIsGoneFailsOrIsReportedAsTheSubscriberChose() {
    Rig rig = keeping(100_000);
    List<byte[]> sent = sendAndWait(rig, 1000, 1000);

    RigMember strict = rig.add(from(5, Kind.NOWHERE), true);
    RigMember oldest = rig.add(from(5, Kind.OLDEST), true);
    RigMember now = rig.add(from(5, Kind.NOW), true);
    RigMember ahead = rig.add(from(1001, Kind.NOWHERE), true);
    RigMember otherRun = rig.add(new StartPoint(Kind.POSITION, Kind.NOWHERE, 2, 990), true);
    rig.run(20);
    sent.addAll(rig.send(1, 1000));
    rig.finish();

    assertThat(strict.end).isEqualTo(Cause.MESSAGE_LOST);
    assertThat(ahead.end).isEqualTo(Cause.SENDER_RESTARTED);
    assertThat(otherRun.end).isEqualTo(Cause.SENDER_RESTARTED);
    assertThat(List.of(strict, ahead, otherRun)).allMatch(member -> member.numbers.isEmpty());
    int firstKept = oldest.numbers.get(0).intValue();
    assertThat(1000 - firstKept).as("messages kept").isBetween(100, 107);
    assertWhole(oldest, sent, firstKept);
    assertThat(oldest.lost).isEqualTo(LongStream.range(5, firstKept).boxed().toList());
    assertWhole(now, sent, 1000);
    assertThat(now.lost).hasSize(995);
    assertThat(now.state.hasAllBelow(1001)).isFalse();
  }

  @Test
  void keepsForItsTimeAlsoOnATimelyChannel() {
    Rig rig =
        new Rig(
            plan -> {
              plan.keepBytes = 1 << 20;
              plan.keepNanos = 1600 * Time.MILLI;
              plan.expirationMs = 100;
            });
    List<byte[]> sent = new ArrayList<>();
    for (int i = 0; i < 500; i++) {
      sent.addAll(rig.send(1, 10));
      rig.run(10);
    }

    RigMember member = rig.add(OLDEST, true);
    rig.run(1800);
    RigMember late = rig.add(OLDEST, true);
    rig.run(10);
    rig.finish();

    assertThat(member.numbers.size()).isBetween(159, 172);
    assertWhole(member, sent, 500 - member.numbers.size());
    assertWhole(late, sent, 500);
  }

  @Test
  void abandonedMessageIsLostInAReplayToo() {
    Rig rig = keeping(1 << 20);
    rig.send(1, 10);
    rig.source.write(new byte[5000], 0, 5000, false);
    rig.source.abortMessage();
    sendAndWait(rig, 1, 0);

    RigMember member = rig.add(OLDEST, true);
    rig.run(5);
    rig.finish();

    assertThat(member.numbers).containsExactly(0L, 2L);
    assertThat(member.lost).containsExactly(1L);
  }

  @Test
  void replayThatIsNotReadHoldsNobodyAndStopsAtItsCredit() {
    Rig rig = keeping(6 << 20);
    RigMember present = rig.join();
    List<byte[]> sent = sendAndWait(rig, 500, 10_000);
    RigMember stalled = rig.add(OLDEST, true);
    rig.runUntil(() -> !stalled.numbers.isEmpty());
    stalled.hasRoom = false;

    long began = rig.now;
    sent.addAll(sendAndWait(rig, 1000, 10_000));

    assertThat(rig.now - began).isLessThan(Time.SECOND);
    assertThat(stalled.state.unicastBytes).isEqualTo(ReplayFrame.WINDOW);
    stalled.hasRoom = true;
    rig.finish();
    assertWhole(present, sent, 0);
    assertThat(stalled.end).isEqualTo(Cause.TOO_SLOW);
    assertThat(stalled.numbers)
        .isEqualTo(LongStream.range(0, stalled.numbers.size()).boxed().toList());
  }

  @Test
  void memberThatFallsOutOfTheWindowCatchesUpFromWhatIsKept() {
    Rig rig = keeping(16 << 20);
    rig.join();
    RigMember slow = rig.join();
    MemberState state = slow.state;
    List<byte[]> sent = new ArrayList<>(rig.send(1, 1_500_000));
    sent.addAll(rig.send(1, 3_000_000));
    assertThat(slow.numbers).hasSize(1);
    slow.hasRoom = false;

    sent.addAll(sendAndWait(rig, 300, 10_000));
    assertThat(rig.source.snapshot().droppedMembers()).isEqualTo(1);
    slow.hasRoom = true;
    rig.finish();

    assertWhole(slow, sent, 0);
    assertThat(slow.state).isSameAs(state);
  }

  @ParameterizedTest
  @CsvSource({"100, FINISHED", "1000, TOO_SLOW"})
  void memberThatWasAwayTooLongResumesWhileTheBufferHasItsData(int missed, Cause end) {
    Rig rig = keeping(0);
    RigMember away = rig.join();
    List<byte[]> sent = sendAndWait(rig, 10, 1000);
    rig.run(50);
    away.disconnect();
    rig.run(6000);
    assertThat(away.state.departure()).isEqualTo(Cause.CONNECTION_LOST);
    sent.addAll(sendAndWait(rig, missed, 1000));

    away.connect(rig);
    rig.run(5);
    rig.finish();

    assertThat(away.end).isEqualTo(end);
    assertThat(away.numbers).hasSize(end == Cause.FINISHED ? sent.size() : 10);
    assertThat(away.lost).hasSize(sent.size() - away.numbers.size());
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6})
  void outagesAtAnyMomentCauseNoGapOrDuplicate(int seed) {
    SplittableRandom random = new SplittableRandom(seed);
    Rig rig = keeping(64 << 20);
    rig.join();
    List<byte[]> sent = sendAndWait(rig, 1, 3_000_000);
    RigMember member = rig.add(OLDEST, seed % 2 == 0);
    member.lose(datagram -> random.nextInt(20) == 0);
    rig.run(3);

    for (int round = 0; round < 30; round++) {
      member.disconnect();
      if (random.nextInt(5) == 0) {
        rig.source.dismiss(member.state, Cause.CONNECTION_LOST, "", rig.now);
        sent.addAll(sendAndWait(rig, 1, 1_200_000));
      }
      member.connect(rig);
      rig.run(2);
      sent.addAll(rig.send(random.nextInt(40), random.nextInt(3000)));
      rig.run(random.nextInt(40));
    }
    rig.finish();

    assertThat(member.end).isEqualTo(Cause.FINISHED);
    assertThat(member.lost).isEmpty();
    assertThat(member.numbers).doesNotHaveDuplicates().hasSameSizeAs(sent);
    for (int i = 0; i < sent.size(); i++) {
      assertThat(
              Arrays.mismatch(member.messages.get(i), sent.get(member.numbers.get(i).intValue())))
          .isEqualTo(-1);
    }
  }

  @Test
  void replayBeyondItsCreditIsAViolationThatHarmsNobodyElse() {
    Rig rig = keeping(16 << 20);
    List<byte[]> sent = sendAndWait(rig, 100, 10_000);
    RigMember honest = rig.add(OLDEST, true);
    RigMember flooded = rig.add(OLDEST, true);
    rig.run(3);

    flooded.receiver.onFrame(new ReplayFrame(1L << 40, new byte[1], 0, 1), rig.now);
    rig.finish();

    assertThat(flooded.end).isEqualTo(Cause.PROTOCOL_ERROR);
    assertWhole(honest, sent, 0);
  }

  @Test
  void completeChannelWithASpoiltSymbolDoesNotFinish() {
    Rig rig = keeping(0);
    RigMember honest = rig.join();
    RigMember spoilt = rig.join();

    spoilt.receiver.onFrame(new DataFrame(0, 1, 0, new byte[] {0x21}, 0, 1), rig.now);
    List<byte[]> sent = sendAndWait(rig, 10, 1000);
    rig.finish();

    assertThat(spoilt.lost).contains(0L);
    assertThat(spoilt.end).isEqualTo(Cause.MESSAGE_LOST);
    assertThat(spoilt.state.hasAllBelow(10)).isFalse();
    assertWhole(honest, sent, 0);
  }
}
