package io.mcquic.internal.channel;

import static org.assertj.core.api.Assertions.assertThat;

import io.mcquic.auth.AuthMethod;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A kernel may hand a receiver datagrams of one size, and a shorter last, as one. */
class MergedDatagramsTest {
  @ParameterizedTest
  @EnumSource(names = {"BATCH", "PACKET", "NONE", "STREAM"})
  void aReceiverTellsThemApart(AuthMethod method) {
    Rig rig = new Rig(plan -> plan.auth = method);
    RigMember member = rig.join();
    List<byte[]> held = new ArrayList<>();
    member.tamper =
        datagram -> {
          held.add(datagram);
          return List.of();
        };
    List<byte[]> sent = new ArrayList<>(rig.send(30, 3000));
    int merges = 0;
    for (int tick = 0; tick < 200; tick++) {
      rig.run(1);
      List<byte[]> merged = merge(held);
      merges += held.size() - merged.size();
      merged.forEach(member::inject);
      held.clear();
    }

    assertThat(merges).isGreaterThan(40);
    assertThat(member.messages).containsExactlyElementsOf(sent);
    assertThat(member.snapshot().drops()).isEmpty();
    assertThat(rig.source.snapshot().nacks()).isZero();
  }

  static List<byte[]> merge(List<byte[]> datagrams) {
    List<byte[]> merged = new ArrayList<>();
    for (int i = 0; i < datagrams.size(); ) {
      int size = datagrams.get(i).length;
      var run = new ByteArrayOutputStream();
      while (i < datagrams.size() && run.size() % size == 0 && datagrams.get(i).length <= size) {
        run.writeBytes(datagrams.get(i++));
      }
      merged.add(run.toByteArray());
    }
    return merged;
  }
}
