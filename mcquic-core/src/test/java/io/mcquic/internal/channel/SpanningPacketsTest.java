package io.mcquic.internal.channel;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.auth.AuthMethod;
import io.mcquic.internal.wire.CopyDatagrams;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** In bulk and without loss, a packet spans several datagrams. */
class SpanningPacketsTest {
  private static Rig rig(AuthMethod method) {
    return new Rig(
        plan -> {
          plan.auth = method;
          plan.packetSize = 1400;
          plan.maxPacketSize = 1472;
        });
  }

  private static boolean isFragment(Rig rig, byte[] datagram) {
    return CopyDatagrams.typeOf(rig.info.channelId(), ByteBuffer.wrap(datagram))
        == CopyDatagrams.FRAGMENT;
  }

  private static double fragmentShare(Rig rig) {
    return (double) rig.sent.stream().filter(each -> isFragment(rig, each)).count()
        / rig.sent.size();
  }

  @ParameterizedTest
  @EnumSource(names = {"BATCH", "PACKET", "TAGS", "NONE", "STREAM"})
  void theyArriveUnderEachMethodAlsoWhenAKernelMergesThem(AuthMethod method) {
    Rig rig = rig(method);
    RigMember plain = rig.join();
    RigMember merging = rig.join();
    List<byte[]> held = new ArrayList<>();
    merging.tamper =
        datagram -> {
          if (held.isEmpty()) {
            rig.later(
                () -> {
                  MergedDatagramsTest.merge(held).forEach(merging::inject);
                  held.clear();
                });
          }
          held.add(datagram);
          return List.of();
        };

    List<byte[]> sent = rig.send(30, 100_000);
    rig.finish();

    assertThat(rig.sent).allMatch(datagram -> datagram.length <= 1472);
    assertThat(fragmentShare(rig)).isGreaterThan(0.5);
    assertThat(plain.messages).containsExactlyElementsOf(sent);
    assertThat(merging.messages).containsExactlyElementsOf(sent);
    assertThat(rig.source.snapshot().repairs()).isZero();
  }

  @Test
  void aFeedThatKeepsUpHasNone() {
    Rig rig = rig(AuthMethod.BATCH);
    RigMember member = rig.join();
    for (int tick = 0; tick < 400; tick++) {
      rig.send(1, 5000);
      rig.run(1);
    }
    rig.finish();

    assertThat(member.messages).hasSize(400);
    assertThat(fragmentShare(rig)).isZero();
  }

  /** Fragments have no protection of their own, so whoever can send to the group can spoil them. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void lostOrForgedFragmentsBringWholePacketsBack(boolean forged) {
    Rig rig = rig(AuthMethod.BATCH);
    RigMember member = rig.join();
    List<byte[]> sent = new ArrayList<>(rig.send(20, 100_000));
    assertThat(fragmentShare(rig)).isGreaterThan(0.3);
    SplittableRandom random = new SplittableRandom(1);
    member.tamper =
        datagram -> {
          if (!forged) {
            return random.nextInt(50) == 0 ? List.of() : List.of(datagram);
          }
          byte[] junk = datagram.clone();
          junk[junk.length - 1] ^= 1;
          return isFragment(rig, datagram) ? List.of(junk, datagram) : List.of(datagram);
        };

    sent.addAll(rig.send(30, 100_000));
    rig.runUntil(() -> member.messages.size() == sent.size());
    rig.sent.clear();
    sent.addAll(rig.send(10, 100_000));
    rig.finish();

    assertThat(fragmentShare(rig)).isZero();
    assertThat(rig.sent).hasSizeGreaterThan(600);
    assertThat(member.messages).containsExactlyElementsOf(sent);
  }
}
