package io.mcquic.internal.channel.receiver.packet;

import io.mcquic.auth.internal.method.Datagrams;
import io.mcquic.auth.internal.method.Statements;
import io.mcquic.internal.channel.receiver.Drop;
import io.mcquic.internal.channel.receiver.ReceiverCounters;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.PacketLayout;
import java.util.Arrays;

/**
 * A few dozen packets of a channel that go through each step together. A short loop for each step
 * is compiled many times sooner than one deep call for each packet.
 */
final class PacketRun implements Datagrams {
  /** One packet. Later runs use it again. */
  static final class Packet {
    /** Its place among the arrived datagrams, and in their array. */
    int datagram;

    int offset;

    /** Without the signature that may follow it. */
    int length;

    final Arrival arrival = new Arrival();
    boolean authPath;
    long number;

    /** Where its payload lies among the payloads, with a length of -1 if it did not decrypt. */
    int payloadOffset;

    int payloadLength;
    final byte[] hash = new byte[PacketLayout.HASH_LENGTH];
  }

  /** Few enough to stay in a processor's cache from step to step. */
  private static final int MAX_BYTES = 96 << 10;

  private final ChannelInfo info;
  private final int maxPacketSize;
  private final int trailerLength;
  private final boolean hasAuthPath;
  private final ReceiverCounters counters;
  private Packet[] packets = new Packet[0];
  private byte[] sealed = new byte[0];
  private byte[] payloads = new byte[0];
  private int count;

  PacketRun(ChannelInfo info, int maxPacketSize, ReceiverCounters counters) {
    this.maxPacketSize = maxPacketSize;
    trailerLength = info.trailerLength();
    hasAuthPath = info.hasAuthPath();
    this.info = info;
    this.counters = counters;
  }

  @Override
  public int count() {
    return count;
  }

  Packet get(int index) {
    return packets[index];
  }

  /** Returns the array that holds the packets as they came. */
  @Override
  public byte[] array() {
    return sealed;
  }

  @Override
  public int offset(int index) {
    return packets[index].offset;
  }

  @Override
  public int length(int index) {
    return packets[index].length;
  }

  byte[] payloads() {
    return payloads;
  }

  /** Takes the channel's datagrams from one on, and returns the first that it has not looked at. */
  int fill(ArrivedDatagrams arrived, int from) {
    makeRoom(Math.min(PacketLayout.MAX_RUN, arrived.count() - from));
    sealed = arrived.data();
    count = 0;
    int bytes = 0;
    int next = from;
    for (; next < arrived.count() && count < packets.length && bytes < MAX_BYTES; next++) {
      Packet packet = packets[count];
      packet.datagram = next;
      packet.offset = arrived.offset(next);
      packet.arrival.set(arrived.arrival(next));
      packet.length = packet.arrival.length() - trailerLength;
      packet.payloadOffset = bytes;
      if (belongs(packet)) {
        bytes += packet.length;
        count++;
      } else {
        counters.drop(Drop.FOREIGN);
      }
    }
    if (bytes > payloads.length) {
      payloads = new byte[bytes + bytes / 4];
    }
    return next;
  }

  private void makeRoom(int wanted) {
    int had = packets.length;
    if (wanted > had) {
      packets = Arrays.copyOf(packets, wanted);
      for (int i = had; i < wanted; i++) {
        packets[i] = new Packet();
      }
    }
  }

  private boolean belongs(Packet packet) {
    if (packet.length < PacketLayout.MIN_LENGTH || packet.length + trailerLength > maxPacketSize) {
      return false;
    }
    long channelId = PacketLayout.channelId(sealed, packet.offset);
    packet.authPath = hasAuthPath && channelId == info.authChannelId();
    return packet.authPath || channelId == info.channelId();
  }

  /** Keeps only the packets that have a mark, in their order. */
  void retain(boolean[] marks) {
    int kept = 0;
    for (int i = 0; i < count; i++) {
      if (marks[i]) {
        Packet spare = packets[kept];
        packets[kept++] = packets[i];
        packets[i] = spare;
      }
    }
    count = kept;
  }

  /** Hashes each packet as it came. */
  void hash(Statements statements) {
    for (int i = 0; i < count; i++) {
      Packet packet = packets[i];
      byte[] hash = statements.hash(sealed, packet.offset, packet.length);
      System.arraycopy(hash, 0, packet.hash, 0, PacketLayout.HASH_LENGTH);
    }
  }
}
