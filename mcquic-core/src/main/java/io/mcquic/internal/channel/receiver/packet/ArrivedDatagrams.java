package io.mcquic.internal.channel.receiver.packet;

import io.mcquic.internal.wire.CopyDatagrams;
import io.mcquic.internal.wire.Fragments;
import io.mcquic.internal.wire.PacketLayout;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * The packets that have come since the last poll, side by side in one array. Datagrams are only
 * copied as they come, and then turned into packets in one loop.
 *
 * <p>A kernel may merge datagrams of one size, and a shorter last, into one (receive offload). They
 * are told apart again by the channel id, which each has in the clear.
 */
final class ArrivedDatagrams {
  private static final int MAX_COUNT = 1024;
  private static final int MAX_BYTES = 512 << 10;

  /** A forwarder's group carries all paths of a channel, whose ids are this close. */
  private static final int ID_SPREAD = 2;

  /** The first byte of the id, which rules out most places at a glance. */
  private static final int ID = PacketLayout.CHANNEL_ID_OFFSET;

  private final Fragments.Joiner byGroup;
  private final Fragments.Joiner byCopy;
  private byte[] data = new byte[0];

  // The datagrams, which lie at the start of the data.
  private int[] ends = new int[1];
  private long[] times = new long[1];
  private boolean[] copied = new boolean[1];
  private int datagrams;

  // The packets.
  private int[] offsets = new int[0];
  private Arrival[] arrivals = new Arrival[0];
  private int count;
  private int filled;

  /** A datagram of this length is taken for one packet without a search, until it fails. */
  private int usualLength;

  ArrivedDatagrams(long channelId) {
    byGroup = new Fragments.Joiner(channelId);
    byCopy = new Fragments.Joiner(channelId);
  }

  int count() {
    return count;
  }

  boolean isFull() {
    return datagrams >= MAX_COUNT || filled >= MAX_BYTES;
  }

  byte[] data() {
    return data;
  }

  int offset(int index) {
    return offsets[index];
  }

  Arrival arrival(int index) {
    return arrivals[index];
  }

  void clear() {
    datagrams = count = filled = 0;
  }

  /** Copies what remains of a buffer. */
  void add(ByteBuffer datagram, boolean copy, long now) {
    int offset = reserve(datagram.remaining());
    datagram.get(datagram.position(), data, offset, filled - offset);
    if (datagrams == ends.length) {
      ends = Arrays.copyOf(ends, 2 * datagrams);
      times = Arrays.copyOf(times, 2 * datagrams);
      copied = Arrays.copyOf(copied, 2 * datagrams);
    }
    ends[datagrams] = filled;
    times[datagrams] = now;
    copied[datagrams++] = copy;
  }

  /** Splits the datagrams that are merged, and joins those that are fragments. */
  void findPackets() {
    for (int i = 0, offset = 0; i < datagrams; offset = ends[i++]) {
      int length = ends[i] - offset;
      int each = (copied[i] ? byCopy : byGroup).lengthOf(data, offset, length);
      if (each == 0) {
        usualLength = length == usualLength ? length : firstLength(offset, length);
        each = usualLength;
      }
      cut(offset, length, each, copied[i], times[i]);
    }
  }

  /** Returns where so many more bytes can go. */
  private int reserve(int length) {
    if (filled + length > data.length) {
      data = Arrays.copyOf(data, Math.max(filled + length, data.length + data.length / 2));
    }
    filled += length;
    return filled - length;
  }

  /** Appends the packets of a datagram that proves to be merged, and returns whether it is. */
  boolean cutAgain(int index) {
    Arrival merged = arrivals[index];
    int first = firstLength(offsets[index], merged.length());
    if (first == merged.length()) {
      return false;
    }
    cut(offsets[index], merged.length(), first, merged.isCopied(), merged.time());
    return true;
  }

  private int firstLength(int offset, int length) {
    byte[] bytes = data;
    int last = offset + length - CopyDatagrams.HEADER_LENGTH;
    for (int at = offset + PacketLayout.MIN_LENGTH; at <= last; at++) {
      if (bytes[at + ID] == bytes[offset + ID]
          && Long.compareUnsigned(
                  PacketLayout.channelId(bytes, at)
                      - PacketLayout.channelId(bytes, offset)
                      + ID_SPREAD,
                  2 * ID_SPREAD)
              <= 0) {
        return at - offset;
      }
    }
    return length;
  }

  private void cut(int offset, int length, int each, boolean copy, long now) {
    int at = 0;
    do {
      int part = Math.min(each, length - at);
      if (part > 0 && (copy ? byCopy : byGroup).lengthOf(data, offset + at, part) == part) {
        join(offset + at, part, copy, now);
      } else {
        append(offset + at).set(part, part, copy, now);
      }
      at += each;
    } while (at < length);
  }

  private void join(int offset, int length, boolean copy, long now) {
    Fragments.Joiner joiner = copy ? byCopy : byGroup;
    int whole = joiner.add(data, offset, length);
    if (whole > 0) {
      int place = reserve(whole);
      System.arraycopy(joiner.packet(), 0, data, place, whole);
      append(place).set(whole, joiner.longestFragment(), copy, now);
    }
  }

  private Arrival append(int offset) {
    if (count == offsets.length) {
      offsets = Arrays.copyOf(offsets, 2 * count + 1);
      arrivals = Arrays.copyOf(arrivals, offsets.length);
      for (int i = count; i < arrivals.length; i++) {
        arrivals[i] = new Arrival();
      }
    }
    offsets[count] = offset;
    return arrivals[count++];
  }
}
