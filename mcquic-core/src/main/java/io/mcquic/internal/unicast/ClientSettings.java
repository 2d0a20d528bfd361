package io.mcquic.internal.unicast;

import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link UnicastClient} needs.
 *
 * @param host the server's DNS name or IP address, as the user gave it
 * @param trust decides whether the server's certificate is the right one
 * @param handshakeTimeout how long connecting may take
 * @param idleTimeout the silence after which the connection ends
 * @param keyLog takes each TLS secret as a line of an NSS key log, without a line end
 */
public record ClientSettings(
    String host,
    ServerTrust trust,
    Duration handshakeTimeout,
    Duration idleTimeout,
    @Nullable Consumer<String> keyLog) {}
