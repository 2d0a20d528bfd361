package io.mcquic.internal.channel;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.auth.AuthMethod;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.FrameType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class MessagesTest {
  @ParameterizedTest
  @EnumSource(AuthMethod.class)
  void everySizeAroundASymbolArrivesWhole(AuthMethod auth) {
    Rig rig = new Rig(plan -> plan.auth = auth);
    RigMember member = rig.join();
    RigMember onUnicast = rig.join();
    onUnicast.receiver.setMulticast(false, rig.now);
    List<byte[]> sent = new ArrayList<>();
    int symbol = rig.info.symbolSize();
    for (int size :
        IntStream.concat(
                IntStream.of(0, 0, 1, 2, 100_000), IntStream.range(symbol - 80, symbol + 3))
            .toArray()) {
      sent.addAll(rig.send(1, size));
      rig.run(1);
    }
    rig.finish();

    assertThat(member.messages).containsExactlyElementsOf(sent);
    assertThat(member.snapshot().unicastBytes()).isZero();
    assertThat(onUnicast.messages).containsExactlyElementsOf(sent);
    assertThat(member.end).isEqualTo(Cause.FINISHED);
  }

  @Test
  void messageLargerThanTheWindowComesInParts() {
    Rig rig = new Rig(plan -> plan.window = 256);
    RigMember member = rig.join();
    List<byte[]> sent = rig.send(1, 3_000_000);
    rig.finish();

    assertThat(Arrays.equals(member.messages.get(0), sent.get(0))).isTrue();
    assertThat(member.parts).isGreaterThan(1);
  }

  @Test
  void messageBeyondFourGigabytesIsStreamed() {
    Rig rig =
        new Rig(
            plan -> {
              plan.auth = AuthMethod.NONE;
              plan.packetSize = 8952;
              plan.bitsPerSecond = 100_000_000_000L;
            });
    RigMember member = rig.join();
    member.keepsParts = false;
    member.pullSize = 9000;
    member.receiver.setMulticast(false, rig.now);
    long size = (1L << 32) + 100_000;
    byte[] part = new byte[1 << 16];
    for (long done = 0; done < size; ) {
      rig.runUntil(rig.source::hasRoom);
      done +=
          rig.source.write(
              part, 0, (int) Math.min(part.length, size - done), size - done <= part.length);
    }
    rig.finish();

    assertThat(member.numbers).containsExactly(0L);
    assertThat(member.partBytes).isEqualTo(size);
  }

  @Test
  void smallMessagesShareAPacket() {
    Rig rig = new Rig(plan -> {});
    RigMember member = rig.join();
    List<byte[]> sent = rig.send(200, 20);
    rig.finish();

    assertThat(member.messages).containsExactlyElementsOf(sent);
    assertThat(rig.source.snapshot().symbols()).isEqualTo(5);
  }

  @ParameterizedTest
  @EnumSource(names = {"BATCH", "STREAM"})
  void onlyAnUnorderedMemberGetsMessagesAheadOfALoss(AuthMethod auth) {
    Rig rig = new Rig(plan -> plan.auth = auth);
    RigMember ordered = rig.join();
    RigMember unordered = rig.join(false);
    Insider insider = new Insider(ordered);
    rig.members.forEach(
        member -> member.lose(datagram -> insider.carries(datagram, FrameType.SOURCE_SYMBOL)));
    rig.send(1, 500);
    rig.run(1);
    rig.send(2, 3000);
    rig.run(1);
    rig.members.forEach(member -> member.tamper = List::of);
    rig.finish();

    assertThat(ordered.numbers).containsExactly(0L, 1L, 2L);
    assertThat(unordered.numbers).containsExactly(1L, 2L, 0L);
    assertThat(unordered.messages).containsExactlyInAnyOrderElementsOf(ordered.messages);
  }

  @ParameterizedTest
  @CsvSource({"BATCH, 0", "BATCH, 1500000", "STREAM, 0", "STREAM, 5000"})
  void abortedMessageIsReportedLost(AuthMethod auth, int written) {
    Rig rig = new Rig(plan -> plan.auth = auth);
    RigMember member = rig.join();
    for (int done = 0; done < written; done += rig.source.write(new byte[5000], 0, 5000, false)) {
      rig.runUntil(rig.source::hasRoom);
    }
    rig.source.abortMessage();
    List<byte[]> next = rig.send(1, 10);
    rig.finish();

    assertThat(member.lost).containsExactly(0L);
    assertThat(member.messages).containsExactlyElementsOf(next);
  }

  @ParameterizedTest
  @EnumSource(AuthMethod.class)
  void lateJoinerStartsAtAMessageBoundary(AuthMethod auth) {
    Rig rig = new Rig(plan -> plan.auth = auth);
    rig.join();
    rig.source.write(new byte[5000], 0, 5000, false);
    rig.run(1);
    RigMember late = rig.join();
    rig.source.write(new byte[5000], 0, 5000, true);
    List<byte[]> next = rig.send(2, 3000);
    rig.finish();

    assertThat(late.numbers).containsExactly(1L, 2L);
    assertThat(late.messages).containsExactlyElementsOf(next);
    assertThat(late.lost).isEmpty();
  }

  @Test
  void switchingPathsLosesAndDoublesNothing() {
    Rig rig = new Rig(plan -> {});
    RigMember member = rig.join();
    List<byte[]> sent = new ArrayList<>();
    for (int i = 0; i < 200; i++) {
      member.receiver.setMulticast(i / 20 % 2 == 0, rig.now);
      sent.addAll(rig.send(1, 2500));
      rig.run(1);
    }
    rig.finish();

    assertThat(member.messages).containsExactlyElementsOf(sent);
    assertThat(member.events).filteredOn(EventKind.MOVED_TO_MULTICAST::equals).hasSize(5);
  }

  @ParameterizedTest
  @CsvSource({"8000000, 900000, 1000000", "40000, 1, 14000"})
  void oneSecondCarriesTheSetRateAndHeartbeatsNeverStarveData(long rate, long least, long most) {
    Rig rig =
        new Rig(
            plan -> {
              plan.bitsPerSecond = rate;
              plan.expirationMs = 350;
            });
    RigMember member = rig.join();
    rig.run(3000);
    long before = rig.source.snapshot().multicastBytes();
    long symbols = 0;
    for (int second = 0; second < 3; second++) {
      symbols = rig.source.snapshot().symbols();
      for (int ms = 0; ms < 1000; ms++, rig.run(1)) {
        while (rig.source.hasRoom()) {
          rig.send(1, 1000);
        }
      }
    }

    assertThat((rig.source.snapshot().multicastBytes() - before) / 3).isBetween(least, most);
    assertThat(rig.source.snapshot().symbols()).isGreaterThan(symbols);
    assertThat(member.lost).isEmpty();
  }

  @Test
  void fullSinkStopsTheWriterWithBoundedMemoryOnBothSides() {
    Rig rig = new Rig(plan -> plan.window = 512);
    RigMember member = rig.join();
    member.hasRoom = false;
    List<byte[]> sent = new ArrayList<>();
    for (int ms = 0; ms < 3000; ms++, rig.run(1)) {
      if (rig.source.hasRoom()) {
        sent.addAll(rig.send(1, 1000));
      }
    }

    assertThat(rig.source.hasRoom()).isFalse();
    assertThat(rig.source.confirmedMessages()).isZero();
    assertThat(rig.source.snapshot().bufferedBytes())
        .isEqualTo((512L + 256) * rig.info.symbolSize());
    assertThat(member.snapshot().bufferedBytes()).isEqualTo(512L * rig.info.symbolSize());
    member.hasRoom = true;
    rig.finish();
    assertThat(member.messages).containsExactlyElementsOf(sent);
    rig.run(1);
    assertThat(rig.source.snapshot().bufferedBytes()).isZero();
  }

  @Test
  void timelyMembersConfirmOnRequest() {
    Rig rig = new Rig(plan -> plan.expirationMs = 350);
    rig.join();
    rig.send(1, 100);
    rig.run(100);
    rig.send(2, 100);
    rig.run(100);
    assertThat(rig.source.confirmedMessages()).isLessThan(3);

    rig.source.requestReports(3);
    rig.run(20);
    assertThat(rig.source.confirmedMessages()).isEqualTo(3);
  }

  @Test
  void restartedSenderIsANewEpoch() {
    Rig first = new Rig(plan -> {});
    RigMember member = first.join();
    first.send(2, 100);
    first.run(5);
    Rig second = new Rig(plan -> plan.epoch = 2);
    second.now = first.now;
    member.receiver.onDisconnect();
    second.members.add(member);
    member.connect(second);
    second.run(10);
    second.send(1, 100);
    second.finish();

    assertThat(member.events).contains(EventKind.SENDER_RESTARTED);
    assertThat(member.numbers).containsExactly(0L, 1L, 0L);
  }

  @ParameterizedTest
  @CsvSource({"0, 4900, FINISHED, 0", "0, 5100, FINISHED, 0", "350, 5100, FINISHED, 2"})
  void disconnectedMemberGetsWhatTheSourceStillHas(int timer, int awayMs, Cause end, int lost) {
    Rig rig = new Rig(plan -> plan.expirationMs = timer);
    RigMember member = rig.join();
    rig.run(5);
    member.receiver.onDisconnect();
    rig.source.onDisconnect(member.state, "", rig.now);
    rig.send(2, 100);
    rig.run(awayMs);
    member.connect(rig);
    rig.run(10);
    rig.finish();

    assertThat(member.end).isEqualTo(end);
    assertThat(member.lost).hasSize(lost);
    assertThat(member.state.hasAllBelow(2)).isEqualTo(lost == 0);
    assertThat(member.messages).hasSize(2 - lost);
  }

  @Test
  void dataWaitsForTheFirstMemberToFindItsPath() {
    Rig rig = new Rig(plan -> {});
    RigMember member = rig.add(rig.settings(true, true, Rig.SIGNER));
    member.losesOutgoing = frame -> true;
    rig.runUntil(() -> member.state != null);
    rig.send(1, 100_000);

    rig.run(900);
    assertThat(rig.source.snapshot().symbols()).isZero();
    rig.run(200);
    assertThat(rig.source.snapshot().symbols()).as("it is not waited for without end").isPositive();
  }
}
