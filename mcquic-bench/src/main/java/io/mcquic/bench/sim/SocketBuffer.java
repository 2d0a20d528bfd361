package io.mcquic.bench.sim;

import io.mcquic.internal.channel.Time;
import java.util.ArrayDeque;
import java.util.function.Consumer;
import java.util.function.LongConsumer;

/** A multicast socket's buffer, read by a process that may be slow or paused. */
final class SocketBuffer {
  static final int CAPACITY = 4 << 20;

  private final Timeline timeline;
  private final Consumer<byte[]> reader;
  private final LongConsumer onEmpty;
  private final Poller poller;
  private final ArrayDeque<byte[]> datagrams = new ArrayDeque<>();
  private int used;
  private long nanosPerDatagram;
  private long readAt;
  private long overflows;

  SocketBuffer(Timeline timeline, Consumer<byte[]> reader, LongConsumer onEmpty) {
    this.onEmpty = onEmpty;
    this.timeline = timeline;
    this.reader = reader;
    poller = new Poller(timeline, "a socket", this::read);
  }

  /** Sets the time that the process takes for each datagram. */
  void setReadTime(long nanos) {
    nanosPerDatagram = nanos;
  }

  /** Reads nothing for a time. */
  void pause(long nanos) {
    readAt = Math.max(readAt, timeline.now() + nanos);
  }

  long overflows() {
    return overflows;
  }

  void clear() {
    datagrams.clear();
    used = 0;
  }

  void add(byte[] datagram) {
    if (used + datagram.length > CAPACITY) {
      overflows++;
      return;
    }
    datagrams.add(datagram);
    used += datagram.length;
    poller.now();
  }

  private long read(long now) {
    while (!datagrams.isEmpty() && now >= readAt) {
      byte[] datagram = datagrams.remove();
      used -= datagram.length;
      readAt = now + nanosPerDatagram;
      reader.accept(datagram);
    }
    if (!datagrams.isEmpty()) {
      return readAt;
    }
    onEmpty.accept(now);
    return Time.NEVER;
  }
}
