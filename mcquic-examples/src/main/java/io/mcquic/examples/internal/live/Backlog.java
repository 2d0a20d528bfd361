package io.mcquic.examples.internal.live;

import java.util.ArrayDeque;

/** The messages that a channel has taken and not yet sent. */
final class Backlog {
  /** The length of a message that only tells of a dropped datagram. */
  static final int NOTICE = -1;

  /** About what a message costs besides its bytes. */
  private static final int OVERHEAD = 8;

  private final ArrayDeque<Integer> lengths = new ArrayDeque<>();
  private long sentMessages;
  private long sentDatagrams;
  private long sentBytes;
  private long bytes;

  void add(int length) {
    lengths.add(length);
    bytes += length + OVERHEAD;
  }

  /** Takes the channel's count of all messages sent. */
  void onSent(long messages) {
    for (; sentMessages < messages; sentMessages++) {
      int length = lengths.remove();
      bytes -= length + OVERHEAD;
      if (length != NOTICE) {
        sentDatagrams++;
        sentBytes += length;
      }
    }
  }

  long bytes() {
    return bytes;
  }

  long sentDatagrams() {
    return sentDatagrams;
  }

  long sentBytes() {
    return sentBytes;
  }
}
