package io.mcquic.internal.endpoint;

import io.mcquic.internal.wire.Secret;
import java.net.InetSocketAddress;

/** A receiver that asks for a channel. */
public record Applicant(
    InetSocketAddress address, String channel, Secret token, boolean hasLinkToken) {}
