package io.mcquic.internal.unicast.handshake;

import io.mcquic.internal.unicast.packet.PacketHeader;
import io.mcquic.internal.unicast.path.NetworkPath;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Clients that have answered a Retry and wait for their handshake. Their hosts take turns, so one
 * that floods the server delays only itself.
 */
public final class HandshakeQueue {
  /** One client's first datagrams. */
  public static final class Attempt {
    public final NetworkPath path;
    public final byte[] originalId;
    public final List<ByteBuffer> datagrams = new ArrayList<>(1);
    private final ByteBuffer id;
    private long heardAt;

    private Attempt(NetworkPath path, ByteBuffer id, byte[] originalId) {
      this.path = path;
      this.id = id;
      this.originalId = originalId;
    }
  }

  private static final int CAPACITY = 1024;

  /** Enough for the longest ClientHello that we take. */
  private static final int MAX_DATAGRAMS = 3;

  /** A client that still waits repeats its packet well within this time. */
  private static final long PATIENCE_NANOS = 5_000_000_000L;

  private static final int IPV6_PREFIX_BYTES = 8;

  private final Map<ByteBuffer, Attempt> byId = new HashMap<>();

  /** In the order of their turns. */
  private final Map<ByteBuffer, Deque<Attempt>> byHost = new LinkedHashMap<>();

  public HandshakeQueue() {}

  /** What counts as one host: an IPv4 address, or an IPv6 prefix of 64 bits. */
  public static ByteBuffer hostOf(InetSocketAddress client) {
    byte[] address = client.getAddress().getAddress();
    return ByteBuffer.wrap(address, 0, Math.min(address.length, IPV6_PREFIX_BYTES));
  }

  public boolean isEmpty() {
    return byId.isEmpty();
  }

  /** Keeps a copy of a datagram. Returns false if some attempt had to be dropped for it. */
  public boolean add(
      long now, ByteBuffer datagram, PacketHeader header, NetworkPath path, byte[] originalId) {
    Attempt attempt = byId.get(header.destination());
    if (attempt == null) {
      ByteBuffer id = ByteBuffer.wrap(PacketHeader.copy(header.destination()));
      attempt = new Attempt(path, id, originalId);
      byId.put(id, attempt);
      byHost.computeIfAbsent(hostOf(path.remote()), host -> new ArrayDeque<>(1)).add(attempt);
    }
    attempt.heardAt = now;
    if (attempt.datagrams.size() < MAX_DATAGRAMS) {
      attempt.datagrams.add(ByteBuffer.wrap(PacketHeader.copy(datagram)));
    }
    if (byId.size() <= CAPACITY) {
      return true;
    }
    Deque<Attempt> longest = Collections.max(byHost.values(), Comparator.comparingInt(Deque::size));
    Attempt dropped = longest.removeLast();
    byId.remove(dropped.id);
    if (longest.isEmpty()) {
      byHost.remove(hostOf(dropped.path.remote()));
    }
    return false;
  }

  /** Takes the oldest attempt of the first host in turn that may start one. */
  public @Nullable Attempt poll(long now, Predicate<ByteBuffer> mayStart) {
    while (true) {
      ByteBuffer host = byHost.keySet().stream().filter(mayStart).findFirst().orElse(null);
      Deque<Attempt> waiting = host == null ? null : byHost.remove(host);
      if (host == null || waiting == null) {
        return null;
      }
      Attempt attempt = waiting.remove();
      byId.remove(attempt.id);
      if (!waiting.isEmpty()) {
        byHost.put(host, waiting);
      }
      if (now - attempt.heardAt < PATIENCE_NANOS) {
        return attempt;
      }
    }
  }
}
