package io.mcquic.files.internal.send;

import java.util.ArrayDeque;
import java.util.Queue;

/**
 * Keeps the channel's queue short in time. What is queued before a latecomer subscribes is of no
 * use to it and has to go again, and on a slow channel a full queue lasts for seconds. For one
 * thread.
 */
final class Backlog {
  /** A quarter of a second, as the divisor that turns bits per second into bytes. */
  private static final int RATE_DIVISOR = 32;

  /** Where the rate tells too little, a queue that runs dry grows by this factor. */
  private static final int GROWTH = 8;

  private record Queued(long message, int bytes) {}

  private final Queue<Queued> queue = new ArrayDeque<>();
  private long bytes;
  private long allowed;

  void onQueued(long message, int length) {
    queue.add(new Queued(message, length));
    bytes += length;
  }

  /** Returns whether more may be queued, as far as the last progress tells. */
  boolean hasRoom() {
    return bytes <= allowed;
  }

  /** Learns the first message that has not left yet, and the channel's rate. */
  void onProgress(long firstUnsent, long bitsPerSecond) {
    long before = bytes;
    while (!queue.isEmpty() && queue.element().message() < firstUnsent) {
      bytes -= queue.remove().bytes();
    }
    long byRate = bitsPerSecond / RATE_DIVISOR;
    // The upper bound is far above the channel's own, and only limits what is remembered here.
    allowed = Math.min(16 << 20, bytes > 0 ? byRate : Math.max(byRate, GROWTH * before));
  }
}
