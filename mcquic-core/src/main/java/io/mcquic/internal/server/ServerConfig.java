package io.mcquic.internal.server;

import io.mcquic.internal.runtime.EndpointConfig;
import io.mcquic.internal.runtime.PeerIdentity;
import io.mcquic.internal.wire.Secret;
import java.net.InetSocketAddress;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A server's settings. The public builder describes them. */
public record ServerConfig(
    InetSocketAddress listen,
    PrivateKey key,
    List<X509Certificate> chain,
    Secret pin,
    @Nullable String linkHost,
    @Nullable Secret token,
    @Nullable Function<SubscribeRequest, Optional<PeerIdentity>> admission,
    int maxConnections,
    int maxHandshakes,
    int threads,
    EndpointConfig endpoint) {
  /** Leaves out the key, which some providers print in full. */
  @Override
  public String toString() {
    return "ServerConfig[" + listen + "]";
  }
}
