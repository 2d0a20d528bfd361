package io.mcquic.internal.server;

import io.mcquic.internal.wire.Secret;
import java.net.InetSocketAddress;

/** A receiver that asks for a channel. */
public record SubscribeRequest(
    InetSocketAddress address,
    String channel,
    Secret token,
    boolean hasLinkToken,
    boolean forwarder) {}
