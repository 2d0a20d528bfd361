package io.mcquic;

import io.mcquic.internal.client.PathOptions;
import io.mcquic.internal.runtime.Names;
import io.mcquic.internal.wire.ForwardFrame;
import io.mcquic.internal.wire.Prefix;
import java.util.ArrayList;
import java.util.List;

/** Whom a {@link Forwarder} serves, and how. Immutable. */
public final class ForwarderOptions {
  private final PathOptions.Forwards forwards;

  private ForwarderOptions(PathOptions.Forwards forwards) {
    this.forwards = forwards;
  }

  /**
   * Starts from the defaults: the host's own subnet, by multicast where that works, on a free port.
   */
  public static Builder builder() {
    return new Builder();
  }

  PathOptions paths() {
    return new PathOptions(0, false, forwards);
  }

  /**
   * Collects settings, and refuses bad ones with {@link IllegalArgumentException}. Not thread-safe.
   */
  public static final class Builder {
    private final List<Prefix> serves = new ArrayList<>();
    private int port;
    private boolean multicast = true;
    private int ttl = -1;

    private Builder() {}

    /** Sets the UDP port on which members ask for packets, for a firewall's sake. */
    public Builder port(int number) {
      port = Checks.range("the port", number, 0, 65535);
      return this;
    }

    /**
     * Adds a network to the site, instead of the host's subnet. Members that share the forwarder's
     * public address always belong to it.
     *
     * @param network as the sender sees the members' addresses, such as {@code 10.2.0.0/16}
     */
    public Builder serves(String network) {
      Checks.range("the number of networks", serves.size() + 1, 1, ForwardFrame.MAX_PREFIXES);
      serves.add(Names.network(network));
      return this;
    }

    /** With false, sends each member a copy without trying multicast. */
    public Builder multicast(boolean enabled) {
      multicast = enabled;
      return this;
    }

    /** Sets the TTL of its multicast. The default is 1, and 0 on loopback. */
    public Builder ttl(int hops) {
      ttl = Checks.range("the TTL", hops, 0, 255);
      return this;
    }

    /** Returns the options. */
    public ForwarderOptions build() {
      return new ForwarderOptions(
          new PathOptions.Forwards(true, port, List.copyOf(serves), multicast, ttl));
    }
  }
}
