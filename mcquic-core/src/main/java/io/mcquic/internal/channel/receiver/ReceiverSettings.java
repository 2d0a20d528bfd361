package io.mcquic.internal.channel.receiver;

import io.mcquic.auth.SourceAuthenticator;
import io.mcquic.internal.channel.Workers;
import io.mcquic.internal.wire.Secret;
import java.util.List;

/**
 * What a receiver accepts.
 *
 * @param authenticators the signature algorithms that it can verify
 * @param maxBufferBytes the largest window that a source may announce
 */
public record ReceiverSettings(
    String channel,
    Secret token,
    boolean ordered,
    boolean multicast,
    boolean allowUnauthenticated,
    List<SourceAuthenticator> authenticators,
    long maxBufferBytes,
    Workers workers) {}
