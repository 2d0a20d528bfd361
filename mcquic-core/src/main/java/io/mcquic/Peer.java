package io.mcquic;

import io.mcquic.internal.runtime.PeerIdentity;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Who a receiver is. All receivers with one name are one peer: they have one vote on a channel's
 * rate, take one of its places, share one budget, and are removed together. So give each host a
 * name of its own. Immutable.
 */
public final class Peer {
  private final PeerIdentity identity;

  Peer(PeerIdentity identity) {
    this.identity = identity;
  }

  /**
   * Returns a peer without attributes.
   *
   * @throws IllegalArgumentException if the name is empty, or starts with {@code #} as those do
   *     that the server makes up
   */
  public static Peer named(String name) {
    if (name.isEmpty() || name.startsWith("#")) {
      throw new IllegalArgumentException("a peer's name must not be empty, nor start with #");
    }
    return new Peer(new PeerIdentity(name, Map.of()));
  }

  /** Returns this peer with one more fact for the application, such as a role. */
  public Peer with(String key, String value) {
    Map<String, String> more = new HashMap<>(attributes());
    more.put(key, value);
    return new Peer(new PeerIdentity(name(), Map.copyOf(more)));
  }

  /**
   * Returns its name. Where admission gave none, each client is a peer, with a name such as {@code
   * #7}.
   */
  public String name() {
    return identity.name();
  }

  /** Returns the facts from {@link #with}. */
  public Map<String, String> attributes() {
    return identity.attributes();
  }

  PeerIdentity identity() {
    return identity;
  }

  /** Peers are equal if their names are. */
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Peer peer && peer.name().equals(name());
  }

  @Override
  public int hashCode() {
    return name().hashCode();
  }

  @Override
  public String toString() {
    return name();
  }
}
