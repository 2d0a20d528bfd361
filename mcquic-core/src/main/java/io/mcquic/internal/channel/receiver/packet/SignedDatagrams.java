package io.mcquic.internal.channel.receiver.packet;

import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.internal.channel.Statements;
import io.mcquic.internal.channel.Workers;
import io.mcquic.internal.channel.receiver.packet.PacketRun.Packet;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.PacketLayout;
import java.util.Arrays;
import java.util.function.Consumer;

/** Checks the signatures that follow packets under the packet method, several at once. */
final class SignedDatagrams {
  private final int signatureLength;
  private final SourceAuthenticator.Verifier verifier;
  private final Workers workers;
  private final Statements statements;
  private final byte[][] claims = new byte[PacketLayout.MAX_RUN][];
  private final boolean[] genuine = new boolean[PacketLayout.MAX_RUN];

  SignedDatagrams(ChannelInfo info, SourceAuthenticator.Verifier verifier, Workers workers) {
    signatureLength = info.trailerLength();
    this.verifier = verifier;
    this.workers = workers;
    statements = new Statements(info);
  }

  /** Takes the packets with a wrong signature out of a run, and tells of each. */
  void sift(PacketRun run, Consumer<Packet> onWrong) {
    for (int i = 0; i < run.count(); i++) {
      claims[i] = statements.datagram(run.sealed(), run.get(i).offset, run.get(i).length);
    }
    if (run.count() > 0) {
      workers.forEach(run.count(), i -> genuine[i] = verify(run, i));
    }
    for (int i = 0; i < run.count(); i++) {
      if (!genuine[i]) {
        onWrong.accept(run.get(i));
      }
    }
    run.retain(genuine);
  }

  private boolean verify(PacketRun run, int index) {
    int end = run.get(index).offset + run.get(index).length;
    return verifier.verify(
        claims[index], Arrays.copyOfRange(run.sealed(), end, end + signatureLength));
  }
}
