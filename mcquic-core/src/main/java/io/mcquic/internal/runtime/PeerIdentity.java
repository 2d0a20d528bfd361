package io.mcquic.internal.runtime;

import java.util.Map;

/**
 * What admission has learned about a receiver. An empty name leaves it to be known by its
 * connection.
 */
public record PeerIdentity(String name, Map<String, String> attributes) {
  public static final PeerIdentity UNKNOWN = new PeerIdentity("", Map.of());
}
