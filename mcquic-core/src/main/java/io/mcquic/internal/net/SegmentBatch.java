package io.mcquic.internal.net;

import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Gathers datagrams that can leave in one system call: from one socket to one address, of one size
 * but for a shorter last. A loop has one run, so an idle socket holds no buffer.
 */
final class SegmentBatch {
  /** The limit of Linux before 6.9. */
  private static final int MAX_SEGMENTS = 64;

  /** The largest UDP payload over IPv4. */
  private static final int MAX_BYTES = 65_507;

  private final ByteBuffer buffer;
  private @Nullable SendBacklog owner;
  private @Nullable InetSocketAddress target;
  private int segmentSize;
  private int segments;
  private int bytes;

  SegmentBatch(ByteBuffer buffer) {
    this.buffer = buffer;
  }

  /** Copies a datagram, after sending the run if it cannot join that. */
  void add(SendBacklog from, byte[] data, int offset, int length, InetSocketAddress to) {
    if (from != owner || length > segmentSize || length == 0 || !to.equals(target)) {
      send();
    }
    buffer.put(bytes, data, offset, length);
    if (segments++ == 0) {
      owner = from;
      target = to;
      segmentSize = length;
    }
    bytes += length;
    boolean full = segments == MAX_SEGMENTS || bytes + segmentSize > MAX_BYTES;
    if (full || length < segmentSize || length == 0) {
      send();
    }
  }

  /** Hands what was gathered to its socket. */
  void send() {
    SendBacklog backlog = owner;
    int length = bytes;
    owner = null;
    segments = 0;
    bytes = 0;
    if (backlog != null && target != null) {
      backlog.submit(buffer, length, segmentSize, target);
    }
  }

  /** Sends the run if it is this socket's. */
  void flush(SendBacklog backlog) {
    if (backlog == owner) {
      send();
    }
  }

  /** Sends the run, and lends its buffer until the next datagram is added. */
  ByteBuffer borrowBuffer() {
    send();
    return buffer;
  }
}
