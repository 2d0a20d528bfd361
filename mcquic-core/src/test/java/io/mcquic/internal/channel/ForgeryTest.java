package io.mcquic.internal.channel;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.Ed25519Authenticator;
import io.mcquic.auth.internal.method.Statements;
import io.mcquic.internal.channel.Insider.Plain;
import io.mcquic.internal.channel.receiver.Drop;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ExpireFrame;
import io.mcquic.internal.wire.FrameType;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.Signatures;
import io.mcquic.internal.wire.StreamFrames;
import io.mcquic.internal.wire.WireWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** A member with the real group key gets its packets to another member ahead of the source's. */
class ForgeryTest {
  private static final byte[] LIE = "not from the sender".getBytes(UTF_8);

  enum Forgery {
    ALTERED,
    INJECTED,
    TRUNCATED,
    OTHER_STREAM,
    OTHER_CHANNEL,
    OTHER_EPOCH
  }

  private Rig rig;
  private RigMember victim;
  private Insider insider;

  private void start(AuthMethod auth) {
    rig =
        new Rig(
            plan -> {
              plan.auth = auth;
              plan.expirationMs = 350;
            });
    victim = rig.join();
    insider = new Insider(rig.join());
    rig.run(5);
  }

  static Stream<Arguments> everyForgeryUnderEveryMethod() {
    return Stream.of(AuthMethod.values())
        .filter(auth -> auth != AuthMethod.NONE)
        .flatMap(auth -> Stream.of(Forgery.values()).map(forgery -> Arguments.of(auth, forgery)));
  }

  /** Runs a twin of the channel with the same signing key, and reseals its packets for ours. */
  private List<byte[]> fromTwin(Consumer<Rig.Plan> difference) {
    Rig twin =
        new Rig(
            difference.andThen(
                plan -> {
                  plan.auth = rig.plan.auth;
                  plan.expirationMs = 350;
                }));
    twin.join();
    Insider there = new Insider(twin.join());
    twin.run(5);
    twin.sent.clear();
    twin.send(LIE);
    twin.run(1);
    return twin.sent.stream()
        .map(datagram -> insider.seal(there.open(datagram), datagram))
        .toList();
  }

  /** Makes a false packet with the number, and the symbol id, of a genuine one. */
  private byte[] forge(Forgery forgery, byte[] genuine) {
    Plain plain = insider.open(genuine);
    byte[] payload = plain.payload().clone();
    // SOURCE_SYMBOL takes 7 bytes. Then come STREAM's type, id, 2-byte length, and 50 bytes.
    switch (forgery) {
      case ALTERED -> payload[20] ^= 1;
      case OTHER_STREAM -> payload[8] = (byte) StreamFrames.streamId(1);
      case TRUNCATED -> {
        payload[10] = 49;
        System.arraycopy(payload, 61, payload, 60, payload.length - 61);
        payload = Arrays.copyOf(payload, payload.length - 1);
      }
      default -> payload = Insider.symbol(0, 0, LIE);
    }
    return insider.seal(plain.with(payload), genuine);
  }

  private List<byte[]> sendBehind(Forgery forgery) {
    switch (forgery) {
      case OTHER_CHANNEL -> fromTwin(plan -> plan.channelId += 2).forEach(victim::inject);
      case OTHER_EPOCH -> fromTwin(plan -> plan.epoch++).forEach(victim::inject);
      default ->
          victim.tamper =
              datagram ->
                  insider.carries(datagram, FrameType.SOURCE_SYMBOL)
                      ? List.of(forge(forgery, datagram), datagram)
                      : List.of(datagram);
    }
    List<byte[]> sent = new ArrayList<>(rig.send(1, 50));
    rig.run(2);
    victim.tamper = List::of;
    sent.addAll(rig.send(5, 2000));
    rig.finish();
    return sent;
  }

  @ParameterizedTest
  @MethodSource("everyForgeryUnderEveryMethod")
  void isRefusedAndCountedWhileHonestTrafficContinues(AuthMethod auth, Forgery forgery) {
    start(auth);
    List<byte[]> sent = sendBehind(forgery);

    assertThat(victim.messages).containsExactlyElementsOf(sent);
    assertThat(victim.drops(Drop.FORGED)).isPositive();
    if (auth == AuthMethod.STREAM) {
      assertThat(victim.snapshot().unicastCause()).isEqualTo(Cause.FORGERY);
    } else {
      // The genuine packet of the same number was taken, so nothing had to be mended.
      assertThat(victim.drops(Drop.DUPLICATE)).isZero();
      assertThat(victim.snapshot().nacks()).isZero();
      assertThat(victim.snapshot().unicastBytes()).isZero();
    }
  }

  /** This also shows that the forgeries are well made. */
  @ParameterizedTest
  @EnumSource(names = {"ALTERED", "INJECTED", "TRUNCATED", "OTHER_CHANNEL", "OTHER_EPOCH"})
  void succeedsWithoutSourceAuthentication(Forgery forgery) {
    start(AuthMethod.NONE);
    List<byte[]> sent = sendBehind(forgery);

    assertThat(victim.messages).hasSameSizeAs(sent);
    assertThat(victim.messages.get(0)).isNotEqualTo(sent.get(0));
  }

  @ParameterizedTest
  @EnumSource(AuthMethod.class)
  void outsiderCanNeitherAlterNorTruncateNorReplay(AuthMethod auth) {
    start(auth);
    victim.tamper =
        datagram -> {
          byte[] altered = datagram.clone();
          altered[30] ^= 1;
          return List.of(
              altered,
              Arrays.copyOf(datagram, datagram.length - 1),
              Arrays.copyOf(datagram, 20),
              datagram,
              datagram);
        };
    rig.sent.clear();
    List<byte[]> sent = rig.send(5, 2000);
    rig.run(2);
    int heard = (int) victim.drops(Drop.FOREIGN);
    assertThat(heard).isPositive();
    assertThat(victim.drops(auth == AuthMethod.PACKET ? Drop.FORGED : Drop.UNDECRYPTABLE))
        .isEqualTo(2L * heard);
    assertThat(victim.drops(Drop.DUPLICATE)).isEqualTo(heard);
    rig.finish();

    assertThat(victim.messages).containsExactlyElementsOf(sent);
  }

  @ParameterizedTest
  @EnumSource(AuthMethod.class)
  void forgedExpiryWorksOnlyWithoutSourceAuthentication(AuthMethod auth) {
    start(auth);
    for (boolean withSignature : List.of(false, true)) {
      WireWriter out = new WireWriter(200).u8(FrameType.PING).varint(FrameType.MC_EXPIRE);
      new ExpireFrame(0, 3, 3).writeFields(out);
      if (withSignature) {
        Signatures.write(out, Ed25519Authenticator.generate().sign(out.toArray()));
      }
      victim.inject(insider.seal(new Plain(1000, false, out.toArray()), rig.sent.get(0)));
    }
    rig.run(200);
    rig.send(5, 1000);
    rig.finish();

    assertThat(victim.lost.isEmpty()).isEqualTo(auth != AuthMethod.NONE);
    assertThat(victim.lost.size() + victim.messages.size()).isEqualTo(5);
    assertThat(victim.drops(Drop.FORGED) + victim.drops(Drop.UNPROVEN))
        .isEqualTo(auth == AuthMethod.NONE ? 0 : 2);
  }

  @ParameterizedTest
  @EnumSource(names = "NONE", mode = EnumSource.Mode.EXCLUDE)
  void forgedRepairDecodesToNothingThatIsDelivered(AuthMethod auth) {
    start(auth);
    victim.tamper =
        datagram -> {
          Plain plain = insider.open(datagram);
          if (plain.type() == FrameType.REPAIR) {
            plain.payload()[20] ^= 1;
            return List.of(insider.seal(plain, datagram), datagram);
          }
          return plain.type() == FrameType.SOURCE_SYMBOL ? List.of() : List.of(datagram);
        };
    List<byte[]> sent = rig.send(1, 50);
    rig.finish();

    assertThat(victim.messages).containsExactlyElementsOf(sent);
    assertThat(victim.drops(Drop.FORGED)).isEqualTo(1);
    assertThat(victim.snapshot().unicastBytes() > 0).isEqualTo(auth == AuthMethod.STREAM);
  }

  @ParameterizedTest
  @EnumSource(names = {"BATCH", "TAGS"})
  void proofWithAForgersHashIsRefused(AuthMethod auth) {
    start(auth);
    List<byte[]> run = new ArrayList<>();
    victim.lose(run::add);
    List<byte[]> sent = rig.send(1, 50);
    rig.run(2);
    byte[] lie = forge(Forgery.INJECTED, run.get(1));
    Plain proof = insider.open(run.get(0));
    System.arraycopy(
        new Statements(rig.info.channelId(), rig.info.epoch()).hash(lie, 0, lie.length),
        0,
        proof.payload(),
        4,
        PacketLayout.HASH_LENGTH);
    victim.inject(insider.seal(proof, run.get(0)));
    victim.inject(lie);
    assertThat(victim.messages).isEmpty();
    run.forEach(victim::inject);

    assertThat(victim.messages).containsExactlyElementsOf(sent);
    assertThat(victim.drops(Drop.FORGED)).isEqualTo(2);
  }

  @ParameterizedTest
  @EnumSource(names = {"BATCH", "TAGS"})
  void floodOfUnprovenPacketsIsBoundedAndExpires(AuthMethod auth) {
    start(auth);
    for (int i = 0; i < 2500; i++) {
      victim.inject(insider.seal(new Plain(1_000_000 + i, false, Insider.symbol(i, i, LIE)), LIE));
    }
    assertThat(victim.snapshot().bufferedBytes()).isEqualTo(2048L * Rig.PACKET_SIZE);
    List<byte[]> sent = rig.send(3, 50);
    rig.run(1000);

    assertThat(victim.messages).containsExactlyElementsOf(sent);
    assertThat(victim.drops(Drop.UNPROVEN)).isEqualTo(2500);
    assertThat(victim.snapshot().bufferedBytes()).isLessThan(2L * Rig.PACKET_SIZE);
  }

  @Test
  void forgedPacketNumbersCannotStallAMemberUnderTheStreamMethod() {
    start(AuthMethod.STREAM);
    List<byte[]> sent = new ArrayList<>(rig.send(1, 50));
    rig.run(5);
    for (int i = 0; i < 300; i++) {
      victim.inject(insider.seal(new Plain(1_000_000 + i, false, Insider.symbol(0, 0, LIE)), LIE));
      sent.addAll(rig.send(i == 0 ? 1 : 0, 50));
      rig.run(1);
    }

    assertThat(victim.messages).containsExactlyElementsOf(sent);
  }
}
