package io.mcquic.internal.unicast.handshake;

import io.mcquic.internal.unicast.connection.ConnectionDriver;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A server's handshakes in progress, and each host's share of them. */
public final class HalfOpenConnections {
  /** Stands for all clients whose address may be forged. */
  public static final ByteBuffer UNPROVEN = ByteBuffer.allocate(0).asReadOnlyBuffer();

  /** Bounds the signatures and the memory that one host can waste. */
  private static final int PER_HOST = 256;

  /** A handshake has this long before it can be made to give way. */
  private static final long GRACE_NANOS = 1_000_000_000;

  private record Start(ByteBuffer host, long time) {}

  /** The oldest first. */
  private final Map<ConnectionDriver, Start> starts = new LinkedHashMap<>();

  private final Map<ByteBuffer, Integer> counts = new HashMap<>();
  private volatile int size;

  public HalfOpenConnections() {}

  /** For any thread. */
  public int size() {
    return size;
  }

  public void add(ConnectionDriver driver, ByteBuffer host, long now) {
    starts.put(driver, new Start(host, now));
    counts.merge(host, 1, Integer::sum);
    size = starts.size();
  }

  /** Returns whether the connection was among them. */
  public boolean remove(ConnectionDriver driver) {
    Start start = starts.remove(driver);
    if (start != null) {
      counts.computeIfPresent(start.host(), (host, count) -> count == 1 ? null : count - 1);
      size = starts.size();
    }
    return start != null;
  }

  public boolean isWithinShare(ByteBuffer host) {
    return count(host) < PER_HOST;
  }

  private int count(ByteBuffer host) {
    return counts.getOrDefault(host, 0);
  }

  /** The oldest handshake, if it has had its time and its host holds more than this one. */
  public @Nullable ConnectionDriver givingWayTo(ByteBuffer host, long now) {
    if (starts.isEmpty()) {
      return null;
    }
    Map.Entry<ConnectionDriver, Start> oldest = starts.entrySet().iterator().next();
    Start start = oldest.getValue();
    return now - start.time() >= GRACE_NANOS && count(start.host()) > count(host)
        ? oldest.getKey()
        : null;
  }
}
