package io.mcquic.internal.net;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;

/** Hands one socket's runs to the kernel, and keeps in order those it has no room for. */
final class SendBacklog {
  /** The most that waits. Senders stop at the first refusal, so this is for control traffic. */
  static final int MAX_BACKLOG_BYTES = 1 << 19;

  /** What a waiting run counts beyond its bytes, so that empty ones are bounded too. */
  private static final int ENTRY_BYTES = 64;

  /** The runs sent without offload after a refusal, which may have been for one route only. */
  private static final int OFFLOAD_PAUSE_RUNS = 1024;

  private final PortWriter port;
  private final Failures failures;
  private final Runnable onBlocked;
  private final ArrayDeque<Waiting> backlog = new ArrayDeque<>(0);
  private int backlogBytes;
  private int offloadPause;
  private long dropped;

  SendBacklog(PortWriter port, Failures failures, Runnable onBlocked) {
    this.port = port;
    this.failures = failures;
    this.onBlocked = onBlocked;
  }

  boolean isEmpty() {
    return backlog.isEmpty();
  }

  long dropped() {
    return dropped;
  }

  /** Sends or queues the run at the start of a buffer. */
  void submit(ByteBuffer run, int length, int segmentSize, InetSocketAddress target) {
    boolean wasEmpty = backlog.isEmpty();
    int from = wasEmpty ? transmit(run, 0, length, segmentSize, target) : 0;
    if (from < 0) {
      return;
    }
    int rest = length - from;
    if (backlogBytes + rest + ENTRY_BYTES > MAX_BACKLOG_BYTES) {
      dropped += datagrams(rest, segmentSize);
      return;
    }
    var waiting = new Waiting(new byte[rest], segmentSize, target);
    run.get(from, waiting.data);
    backlog.addLast(waiting);
    backlogBytes += rest + ENTRY_BYTES;
    if (wasEmpty) {
      onBlocked.run();
    }
  }

  /** Sends as much of the backlog as the kernel takes, by way of a direct buffer. */
  void drain(ByteBuffer buffer) {
    for (Waiting next = backlog.peekFirst(); next != null; next = backlog.peekFirst()) {
      buffer.put(0, next.data);
      next.from = transmit(buffer, next.from, next.data.length, next.segmentSize, next.target);
      if (next.from >= 0) {
        return;
      }
      backlog.removeFirst();
      backlogBytes -= next.data.length + ENTRY_BYTES;
    }
  }

  /** Drops the backlog. */
  void discard() {
    for (Waiting waiting : backlog) {
      dropped += datagrams(waiting.data.length - waiting.from, waiting.segmentSize);
    }
    backlog.clear();
    backlogBytes = 0;
  }

  /** Returns the offset of the first datagram that found no room, or -1 if the run is done with. */
  private int transmit(
      ByteBuffer run, int from, int end, int segmentSize, InetSocketAddress target) {
    boolean offloadFailed = false;
    if (offloadPause > 0) {
      offloadPause--;
    } else if (end - from > segmentSize && port.offloadsSegments()) {
      try {
        if (!port.sendSegments(run, from, end, segmentSize, target)) {
          return from;
        }
        failures.sent(target, segmentSize);
        return -1;
      } catch (IOException e) {
        // Single sends tell whether it was the offload or the route.
        offloadFailed = true;
      }
    }
    int at = from;
    do {
      int next = Math.min(at + segmentSize, end);
      try {
        if (!port.send(run, at, next, target)) {
          return at;
        }
      } catch (IOException e) {
        failures.sendFailed(target, next - at, e);
        // The last datagram of a run may be shorter, and fit.
        int last = end - (end - at) % Math.max(1, segmentSize);
        boolean tryLast = Failures.isTooLarge(e) && at < last && last < end;
        dropped += datagrams((tryLast ? last : end) - at, segmentSize);
        return tryLast ? transmit(run, last, end, segmentSize, target) : -1;
      }
      failures.sent(target, next - at);
      if (offloadFailed) {
        offloadPause = OFFLOAD_PAUSE_RUNS;
      }
      at = next;
    } while (at < end);
    return -1;
  }

  private static int datagrams(int bytes, int segmentSize) {
    return bytes == 0 ? 1 : (bytes + segmentSize - 1) / segmentSize;
  }

  private static final class Waiting {
    final byte[] data;
    final int segmentSize;
    final InetSocketAddress target;
    int from;

    Waiting(byte[] data, int segmentSize, InetSocketAddress target) {
      this.data = data;
      this.segmentSize = segmentSize;
      this.target = target;
    }
  }
}
