package io.mcquic.internal.channel.receiver;

import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.internal.channel.Statements;
import io.mcquic.internal.channel.Workers;
import io.mcquic.internal.wire.ChannelInfo;
import java.util.Arrays;

/** Datagrams under the packet method, gathered so that workers can verify several at once. */
final class SignedDatagrams {
  private static final int CAPACITY = 32;

  /** Takes a datagram, less its signature. */
  interface Verified {
    void accept(byte[] packet, int length, long now);
  }

  private final ChannelInfo info;
  private final SourceAuthenticator.Verifier verifier;
  private final Workers workers;
  private final ReceiverCounters counters;
  private final Verified next;
  private final Statements statements;
  private final byte[][] packets;
  private final byte[][] claims = new byte[CAPACITY][];
  private final int[] lengths = new int[CAPACITY];
  private final boolean[] genuine = new boolean[CAPACITY];
  private int count;

  SignedDatagrams(
      ChannelInfo info,
      SourceAuthenticator.Verifier verifier,
      Workers workers,
      ReceiverCounters counters,
      Verified next) {
    this.info = info;
    this.verifier = verifier;
    this.workers = workers;
    this.counters = counters;
    this.next = next;
    statements = new Statements(info);
    packets = new byte[CAPACITY][info.packetSize()];
  }

  void add(byte[] datagram, int length, long now) {
    System.arraycopy(datagram, 0, packets[count], 0, length);
    lengths[count] = length - info.trailerLength();
    claims[count] = statements.datagram(datagram, 0, lengths[count]);
    if (++count == CAPACITY) {
      flush(now);
    }
  }

  void flush(long now) {
    int gathered = count;
    count = 0;
    if (gathered > 0) {
      workers.forEach(gathered, this::verify);
    }
    for (int i = 0; i < gathered; i++) {
      if (genuine[i]) {
        next.accept(packets[i], lengths[i], now);
      } else {
        counters.drop(Drop.FORGED);
      }
    }
  }

  private void verify(int index) {
    byte[] signature =
        Arrays.copyOfRange(packets[index], lengths[index], lengths[index] + info.trailerLength());
    genuine[index] = verifier.verify(claims[index], signature);
  }
}
