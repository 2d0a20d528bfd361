package io.mcquic.internal.client;

import io.mcquic.internal.wire.Prefix;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How a subscription uses the network.
 *
 * @param forwarding how it passes packets on, or null if it does not
 */
public record PathOptions(double simulatedLoss, boolean copies, @Nullable Forwards forwarding) {
  /** The public {@code ForwarderOptions} describes these. A TTL of -1 depends on the interface. */
  public record Forwards(
      boolean dedicated, int port, List<Prefix> serves, boolean multicast, int ttl) {}
}
