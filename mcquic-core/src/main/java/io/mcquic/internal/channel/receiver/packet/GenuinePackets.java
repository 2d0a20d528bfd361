package io.mcquic.internal.channel.receiver.packet;

import io.mcquic.internal.channel.receiver.Drop;
import io.mcquic.internal.channel.receiver.ReceiverCounters;
import io.mcquic.internal.wire.FrameType;
import io.mcquic.internal.wire.PacketLayout;
import io.mcquic.internal.wire.WireException;
import io.mcquic.internal.wire.WireReader;
import java.util.ArrayList;
import java.util.List;

/**
 * The packets that have passed the gate, and wait to be read. One loop reads them all, whether they
 * were proven at once or had to be held, so the code behind it is compiled only once.
 */
final class GenuinePackets {
  private static final class Entry {
    final Arrival arrival = new Arrival();
    long number;
    byte[] array = new byte[0];
    int offset;
    int length;

    /** What it gives a held packet for that one's payload. */
    byte[] own = array;
  }

  /** More entries than this, which a late proof can need, are not kept. */
  private static final int MAX_KEPT = 4 * PacketLayout.MAX_RUN;

  private final PacketGate.Listener listener;
  private final ReceiverCounters counters;
  private final WireReader reader = new WireReader();
  private final List<Entry> entries = new ArrayList<>();
  private int count;

  GenuinePackets(PacketGate.Listener listener, ReceiverCounters counters) {
    this.listener = listener;
    this.counters = counters;
  }

  /** Takes a payload that stays as it is until {@link #read}. */
  void add(long number, byte[] array, int offset, int length, Arrival arrival) {
    if (count == entries.size()) {
      entries.add(new Entry());
    }
    Entry entry = entries.get(count++);
    entry.number = number;
    entry.array = array;
    entry.offset = offset;
    entry.length = length;
    entry.arrival.set(arrival);
  }

  /** Takes the payload away from a packet that was held, which can then be used again. */
  void take(UnprovenPackets.Held held) {
    add(held.number, held.payload, 0, held.batch ? 0 : held.length, held.arrival);
    Entry entry = entries.get(count - 1);
    held.payload = entry.own;
    entry.own = entry.array;
  }

  /** Hands them to the listener, and forgets them. */
  void read() {
    try {
      for (int i = readSymbols(0); i < count; i = readSymbols(i + 1)) {
        readOther(entries.get(i));
      }
    } finally {
      count = 0;
    }
    if (entries.size() > MAX_KEPT) {
      entries.subList(MAX_KEPT, entries.size()).clear();
    }
  }

  /** The usual case. Returns the first packet without a symbol. */
  private int readSymbols(int from) {
    for (int i = from; i < count; i++) {
      Entry entry = entries.get(i);
      try {
        if (!open(entry).nextFrame() || reader.varint() != FrameType.SOURCE_SYMBOL) {
          return i;
        }
        listener.onSymbol(entry.number, reader, entry.arrival);
      } catch (WireException e) {
        counters.drop(Drop.MALFORMED);
      }
    }
    return count;
  }

  private void readOther(Entry entry) {
    try {
      listener.onPacket(entry.number, open(entry), entry.arrival);
    } catch (WireException e) {
      counters.drop(Drop.MALFORMED);
    }
  }

  private WireReader open(Entry entry) {
    return reader.reset(entry.array, entry.offset, entry.length);
  }
}
