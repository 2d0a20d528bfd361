package io.mcquic.internal.channel.receiver.packet;

import io.mcquic.internal.wire.PacketLayout;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * The datagrams that have come since the last poll, side by side in one array.
 *
 * <p>A kernel may merge datagrams of one size, and a shorter last, into one (receive offload). They
 * are told apart again by the channel id, which each has in the clear.
 */
final class ArrivedDatagrams {
  private static final int MAX_COUNT = 1024;
  private static final int MAX_BYTES = 512 << 10;

  /** A forwarder's group carries all paths of a channel, whose ids are this close. */
  private static final int ID_SPREAD = 2;

  private byte[] data = new byte[0];
  private int[] offsets = new int[1];
  private int[] lengths = new int[1];
  private long[] times = new long[1];
  private boolean[] copied = new boolean[1];
  private int count;
  private int filled;

  /** A datagram of this length is taken for one packet without a search, until it fails. */
  private int usualLength;

  int count() {
    return count;
  }

  boolean isFull() {
    return count >= MAX_COUNT || filled >= MAX_BYTES;
  }

  byte[] data() {
    return data;
  }

  int offset(int index) {
    return offsets[index];
  }

  int length(int index) {
    return lengths[index];
  }

  long arrivedAt(int index) {
    return times[index];
  }

  boolean isCopied(int index) {
    return copied[index];
  }

  void clear() {
    count = filled = 0;
  }

  /** Copies what remains of a buffer. */
  void add(ByteBuffer datagram, boolean copy, long now) {
    int length = datagram.remaining();
    if (filled + length > data.length) {
      data = Arrays.copyOf(data, Math.max(filled + length, data.length + data.length / 2));
    }
    datagram.get(datagram.position(), data, filled, length);
    if (length != usualLength) {
      usualLength = firstLength(filled, length);
    }
    cut(filled, length, usualLength, copy, now);
    filled += length;
  }

  /** Appends the packets of a datagram that proves to be merged, and returns whether it is. */
  boolean cutAgain(int index) {
    int first = firstLength(offsets[index], lengths[index]);
    if (first == lengths[index]) {
      return false;
    }
    cut(offsets[index], lengths[index], first, copied[index], times[index]);
    return true;
  }

  private int firstLength(int offset, int length) {
    long id = length < PacketLayout.MIN_LENGTH ? 0 : PacketLayout.channelId(data, offset);
    for (int at = PacketLayout.MIN_LENGTH; at <= length - PacketLayout.MIN_LENGTH; at++) {
      long distance = PacketLayout.channelId(data, offset + at) - id;
      if (distance >= -ID_SPREAD && distance <= ID_SPREAD) {
        return at;
      }
    }
    return length;
  }

  private void cut(int offset, int length, int each, boolean copy, long now) {
    int at = 0;
    do {
      if (count == offsets.length) {
        offsets = Arrays.copyOf(offsets, 2 * count);
        lengths = Arrays.copyOf(lengths, 2 * count);
        times = Arrays.copyOf(times, 2 * count);
        copied = Arrays.copyOf(copied, 2 * count);
      }
      offsets[count] = offset + at;
      lengths[count] = Math.min(each, length - at);
      copied[count] = copy;
      times[count++] = now;
      at += each;
    } while (at < length);
  }
}
