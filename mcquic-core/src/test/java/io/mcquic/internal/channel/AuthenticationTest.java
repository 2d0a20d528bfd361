package io.mcquic.internal.channel;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.Ed25519Authenticator;
import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.internal.channel.receiver.Drop;
import io.mcquic.internal.crypto.AeadSuite;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.FrameType;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.StateFrame;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class AuthenticationTest {
  /** A scheme of another name and length: Ed25519 with bytes after it. */
  private static final class Padded implements SourceAuthenticator {
    private final SourceAuthenticator inner = Ed25519Authenticator.generate();
    private final AtomicInteger verified = new AtomicInteger();

    @Override
    public String algorithm() {
      return "padded";
    }

    @Override
    public byte[] publicKey() {
      return inner.publicKey();
    }

    @Override
    public int signatureLength() {
      return 256;
    }

    @Override
    public byte[] sign(byte[] statement) {
      assertThat(statement.length).isLessThan(100);
      return Arrays.copyOf(inner.sign(statement), 256);
    }

    @Override
    public Verifier verifier(byte[] publicKey) {
      Verifier verifier = inner.verifier(publicKey);
      return (statement, signature) ->
          verified.incrementAndGet() > 0
              && verifier.verify(statement, Arrays.copyOf(signature, 64));
    }
  }

  private static void assertDelivers(Rig rig, int count, int size) {
    rig.members.forEach(member -> member.messages.clear());
    List<byte[]> sent = rig.send(count, size);
    rig.runUntil(() -> rig.source.confirmedMessages() == rig.source.messages());
    for (RigMember member : rig.members) {
      assertThat(member.messages).containsExactlyElementsOf(sent);
      assertThat(member.snapshot().unicastBytes()).isZero();
      assertThat(member.snapshot().recoveredSymbols()).isZero();
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"PACKET", "STREAM", "BATCH"})
  void customAuthenticatorWorksEvenInTheSmallestPackets(AuthMethod auth) {
    Padded padded = new Padded();
    Rig rig =
        new Rig(
            plan -> {
              plan.auth = auth;
              plan.signer = padded;
              plan.packetSize = PacketLayout.MIN_PACKET_SIZE;
            });
    rig.join();
    int before = padded.verified.get();
    assertDelivers(rig, 5, 4000);

    assertThat(padded.verified).hasValueGreaterThan(before);
  }

  @Test
  void memberRefusesAnUnknownAlgorithmAndAnUnauthenticatedChannel() {
    Rig signed = new Rig(plan -> plan.signer = new Padded());
    RigMember first = signed.add(signed.settings(true, true, Rig.SIGNER));
    signed.run(5);
    Rig open = new Rig(plan -> plan.auth = AuthMethod.NONE);
    RigMember second = open.add(open.settings(true, false, Rig.SIGNER));
    open.run(5);

    assertThat(first.endDetail).contains("'padded'");
    for (RigMember member : List.of(first, second)) {
      assertThat(member.end).isEqualTo(Cause.AUTHENTICATION_REQUIRED);
      assertThat(member.state.departure()).isEqualTo(Cause.AUTHENTICATION_REQUIRED);
      assertThat(member.keys).isEmpty();
    }
  }

  @Test
  void workersSignAndVerifyPacketsInAnyOrder() {
    AtomicInteger widest = new AtomicInteger();
    Workers parallel =
        (count, step) -> {
          widest.accumulateAndGet(count, Math::max);
          IntStream.range(0, count).parallel().forEach(i -> step.accept(count - 1 - i));
        };
    Rig rig =
        new Rig(
            plan -> {
              plan.auth = AuthMethod.PACKET;
              plan.workers = parallel;
            });
    rig.join();
    assertDelivers(rig, 10, 10_000);

    assertThat(widest).hasValueGreaterThan(4);
  }

  @ParameterizedTest
  @EnumSource(AeadSuite.class)
  void keysRotateBeforeTheirLimitWithNoLoss(AeadSuite suite) {
    Rig rig =
        new Rig(
            plan -> {
              plan.suite = suite;
              plan.keyPacketLimit = 1024;
            });
    RigMember member = rig.join();
    Insider first = new Insider(member);
    assertDelivers(rig, 30, 100_000);

    assertThat(member.keys).allMatch(key -> key.suite() == suite.code());
    assertThat(member.snapshot().keyNumber()).isGreaterThanOrEqualTo(3);
    assertThat(member.snapshot().drops()).isEmpty();
    assertThat(rig.sent.stream().filter(datagram -> first.open(datagram) != null).count())
        .isBetween(512L, 1024L);
  }

  @ParameterizedTest
  @EnumSource(AuthMethod.class)
  void keyRotatesOnRequestOnceMembersHoldIt(AuthMethod auth) {
    Rig rig = new Rig(plan -> plan.auth = auth);
    RigMember member = rig.join();
    assertThat(rig.source.rotateKey(rig.now)).isEqualTo(1);
    assertThat(rig.source.keyNumber()).isZero();
    assertDelivers(rig, 10, 10_000);

    assertThat(member.snapshot().keyNumber()).isEqualTo(1);
    assertThat(member.drops(Drop.UNDECRYPTABLE)).isZero();
  }

  @Test
  void memberThatNeverConfirmsAKeyDelaysItByASecond() {
    Rig rig = new Rig(plan -> {});
    rig.join().losesOutgoing = StateFrame.class::isInstance;
    rig.source.rotateKey(rig.now);
    rig.run(990);
    assertThat(rig.source.keyNumber()).isZero();
    rig.run(20);
    assertThat(rig.source.keyNumber()).isEqualTo(1);
  }

  @ParameterizedTest
  @EnumSource(AuthMethod.class)
  void removedMemberCannotReadOnAndTheOthersLoseNothing(AuthMethod auth) {
    Rig rig = new Rig(plan -> plan.auth = auth);
    RigMember stays = rig.join();
    RigMember removed = rig.join();
    List<byte[]> sent = rig.send(20, 5000);
    rig.source.rotateKey(rig.now);
    rig.run(1);
    rig.sent.clear();
    rig.source.dismiss(removed.state, Cause.REMOVED, "bye", rig.now);
    rig.finish();

    assertThat(removed.end).isEqualTo(Cause.REMOVED);
    assertThat(removed.keys).hasSize(2);
    assertThat(stays.messages).containsExactlyElementsOf(sent);
    while (!removed.keys.isEmpty()) {
      Insider insider = new Insider(removed);
      assertThat(rig.sent)
          .hasSizeGreaterThan(50)
          .allMatch(datagram -> insider.open(datagram) == null);
      removed.keys.remove(removed.keys.size() - 1);
    }
  }

  @ParameterizedTest
  @CsvSource({"REMOVED, 1", "UNSUBSCRIBED, 0"})
  void memberCountsAsDroppedOnlyIfItDidNotWantToGo(Cause cause, long dropped) {
    Rig rig = new Rig(plan -> {});
    rig.source.dismiss(rig.join().state, cause, "", rig.now);

    assertThat(rig.source.snapshot().droppedMembers()).isEqualTo(dropped);
  }

  @Test
  void automaticChoiceSwitchesBothWaysWhileRunning() {
    Rig rig = new Rig(plan -> plan.auth = AuthMethod.AUTO);
    do {
      rig.join();
      assertDelivers(rig, 1, 100);
    } while (rig.source.snapshot().auth() == AuthMethod.TAGS && rig.members.size() < 500);
    int signsAt = rig.members.size();
    assertThat(rig.source.snapshot().auth()).isEqualTo(AuthMethod.BATCH);

    while (rig.source.snapshot().auth() == AuthMethod.BATCH) {
      rig.members.remove(0).receiver.close(Cause.UNSUBSCRIBED, "");
      rig.run(2);
      assertDelivers(rig, 1, 100);
    }
    assertThat(rig.members).hasSize((signsAt - 1) * 3 / 4);
  }

  @Test
  void tagsOfALargeGroupTakeSeveralPackets() {
    Rig rig =
        new Rig(
            plan -> {
              plan.auth = AuthMethod.TAGS;
              plan.packetSize = PacketLayout.MIN_PACKET_SIZE;
            });
    for (int i = 0; i < 70; i++) {
      rig.add(rig.settings(true, false, Rig.SIGNER));
    }
    rig.run(30);
    rig.sent.clear();
    rig.send(1, 100);
    rig.run(1);
    Insider insider = new Insider(rig.members.get(0));
    assertThat(rig.sent)
        .filteredOn(datagram -> insider.carries(datagram, FrameType.MC_AUTH))
        .hasSize(3);
    rig.run(1);

    assertThat(rig.members).allMatch(member -> member.messages.size() == 1);
    assertDelivers(rig, 3, 5000);
  }

  @ParameterizedTest
  @CsvSource({"1000000000, 1200", "2000000, 1200", "1000000000, 1452", "2000000, 1452"})
  void batchAddsAtMostFivePercentInBulk(long rate, int packetSize) {
    ToLongFunction<AuthMethod> bytes =
        auth -> {
          Rig rig =
              new Rig(
                  plan -> {
                    plan.auth = auth;
                    plan.bitsPerSecond = rate;
                    plan.packetSize = packetSize;
                  });
          rig.join();
          assertDelivers(rig, 10, 100_000);
          return rig.source.snapshot().multicastBytes();
        };
    double ratio =
        (double) bytes.applyAsLong(AuthMethod.BATCH) / bytes.applyAsLong(AuthMethod.NONE);

    System.out.printf(
        Locale.ROOT, "batch over none at %d bit/s, %d bytes: %.4f%n", rate, packetSize, ratio);
    assertThat(ratio).isBetween(1.0, 1.05);
  }
}
