package io.mcquic.internal.unicast;

import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link UnicastServer} needs.
 *
 * @param key an RSA or EC (P-256, P-384, P-521) key
 * @param chain the key's certificate first, then its issuers
 * @param maxConnections the most established connections
 * @param maxHandshakes the most handshakes in progress
 * @param idleTimeout the silence after which a connection ends
 * @param keyLog takes each TLS secret as a line of an NSS key log, without a line end
 */
public record ServerSettings(
    PrivateKey key,
    List<X509Certificate> chain,
    int maxConnections,
    int maxHandshakes,
    Duration idleTimeout,
    @Nullable Consumer<String> keyLog) {

  public ServerSettings {
    chain = List.copyOf(chain);
  }

  /** Leaves out the key, which some providers print in full. */
  @Override
  public String toString() {
    return "ServerSettings[maxConnections=%d, maxHandshakes=%d, idleTimeout=%s]"
        .formatted(maxConnections, maxHandshakes, idleTimeout);
  }
}
