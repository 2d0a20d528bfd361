package io.mcquic.internal.channel.receiver.packet;

import io.mcquic.internal.channel.Blocks;
import io.mcquic.internal.channel.Time;
import io.mcquic.internal.channel.receiver.Drop;
import io.mcquic.internal.channel.receiver.ReceiverCounters;
import io.mcquic.internal.wire.ChannelInfo;
import io.mcquic.internal.wire.NackFrame;
import io.mcquic.internal.wire.PacketLayout;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Decrypted packets whose proof has not arrived. They count for nothing until it does. */
public final class UnprovenPackets {
  static final int CAPACITY = 2048;

  /** After this many requests for its proof, a packet is given up, and repaired like a loss. */
  private static final int MAX_ASKS = 4;

  /** Tags come by another socket, and the second copy of a proof follows its run. */
  private static final long PROOF_PATIENCE = 2 * Time.MILLI;

  /** Spare buffers beyond this many go to the garbage collector. */
  private static final int MAX_SPARE = 256;

  static final class Held {
    byte[] payload;
    final byte[] hash = new byte[PacketLayout.HASH_LENGTH];
    int length;
    long number;
    final Arrival arrival = new Arrival();

    /** The symbol that it claims to carry, or -1. */
    long symbol;

    /** Whether it claims to carry the next run's MC_BATCH. */
    boolean batch;

    long askAt;
    int asks;

    Held(int packetSize) {
      payload = new byte[packetSize];
    }
  }

  private final ChannelInfo info;
  private final ReceiverCounters counters;
  private final ArrayDeque<Held> held = new ArrayDeque<>();
  private final ArrayDeque<Held> spare = new ArrayDeque<>();
  private long deadline = Time.NEVER;

  public UnprovenPackets(ChannelInfo info, ReceiverCounters counters) {
    this.info = info;
    this.counters = counters;
  }

  public int size() {
    return held.size();
  }

  /** Returns when to ask for proofs. */
  public long deadline() {
    return held.isEmpty() ? Time.NEVER : deadline;
  }

  /** Returns a place for a packet, for the caller to fill. When full, the oldest gives way. */
  Held add(long now) {
    if (held.size() == CAPACITY) {
      giveUp(held.removeFirst());
    }
    Held packet = spare.isEmpty() ? new Held(info.packetSize()) : spare.removeLast();

    packet.askAt = now + PROOF_PATIENCE;
    packet.asks = 0;
    deadline = held.isEmpty() ? packet.askAt : Math.min(deadline, packet.askAt);
    held.addLast(packet);
    return packet;
  }

  /** Takes out the packets that pass a test, in the order of their arrival. */
  void removeIf(Predicate<Held> test, Consumer<Held> action) {
    for (int i = held.size(); i > 0; i--) {
      Held packet = held.removeFirst();
      if (test.test(packet)) {
        action.accept(packet);
        recycle(packet);
      } else {
        held.addLast(packet);
      }
    }
  }

  public void discardBelow(long packetNumber) {
    removeIf(packet -> packet.number < packetNumber, packet -> counters.drop(Drop.UNPROVEN));
  }

  public int countBelow(long packetNumber) {
    int count = 0;
    for (Held packet : held) {
      count += packet.number < packetNumber ? 1 : 0;
    }
    return count;
  }

  /** Returns, by block, the symbols that the held packets claim to carry. */
  public Map<Long, Long> claims() {
    Map<Long, Long> claims = new HashMap<>();
    for (Held packet : held) {
      if (packet.symbol >= 0) {
        claims.merge(
            Blocks.of(packet.symbol), 1L << (packet.symbol % Blocks.SIZE), (a, b) -> a | b);
      }
    }
    return claims;
  }

  /** Returns the packets whose proof is to be asked for now. */
  public List<NackFrame.Packets> takeDue(long retryNanos, long now) {
    List<NackFrame.Packets> ranges = new ArrayList<>();
    if (now < deadline()) {
      return ranges;
    }
    removeIf(
        packet -> packet.asks == MAX_ASKS && packet.askAt <= now,
        packet -> counters.drop(Drop.UNPROVEN));
    deadline = Time.NEVER;
    for (Held packet : held) {
      if (packet.askAt <= now && extend(ranges, packet.number)) {
        packet.askAt = now + (retryNanos << Math.max(0, packet.asks++ - 1));
      }
      deadline = Math.min(deadline, packet.askAt);
    }
    return ranges;
  }

  private static boolean extend(List<NackFrame.Packets> ranges, long number) {
    int last = ranges.size() - 1;
    long distance = last < 0 ? -1 : number - ranges.get(last).first();
    if (distance >= 0 && distance < PacketLayout.MAX_RUN) {
      NackFrame.Packets range = ranges.get(last);
      ranges.set(
          last, new NackFrame.Packets(range.first(), Math.max(range.count(), (int) distance + 1)));
      return true;
    }
    return ranges.size() < NackFrame.MAX_UNPROVEN && ranges.add(new NackFrame.Packets(number, 1));
  }

  private void giveUp(Held packet) {
    counters.drop(Drop.UNPROVEN);
    recycle(packet);
  }

  private void recycle(Held packet) {
    if (spare.size() < MAX_SPARE) {
      spare.addLast(packet);
    }
  }
}
