package io.mcquic.internal.channel;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.internal.wire.Features;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A member of the first release knows no packet beyond the announced size. */
class FirstReleaseTest {
  @Test
  void packetsShrinkForItAndItStartsBehindTheLargeOnesThatWait() {
    Rig rig = new Rig(plan -> plan.maxPacketSize = 8952);
    RigMember recent = rig.join();
    rig.send(10, 1_000_000);
    assertThat(recent.snapshot().largestPacket()).isEqualTo(8952);
    RigMember old = rig.add(rig.settings(true, true, Rig.SIGNER));
    old.features = Features.NONE;
    old.pullSize = 9000;
    rig.send(2, 300_000);
    rig.runUntil(() -> old.snapshot().multicast());
    rig.run(20);
    rig.sent.clear();

    List<byte[]> later = rig.send(3, 300_000);
    rig.finish();

    assertThat(rig.sent).allMatch(datagram -> datagram.length <= Rig.PACKET_SIZE);
    assertThat(old.longestSymbol).isLessThanOrEqualTo(rig.info.symbolSize());
    assertThat(old.messages).endsWith(later.get(0), later.get(1), later.get(2));
    assertThat(old.lost).isEmpty();
    assertThat(recent.messages).hasSize(15);
  }
}
