package io.mcquic.internal.client;

import io.mcquic.internal.runtime.EndpointConfig;
import io.mcquic.internal.runtime.Link;
import io.mcquic.internal.unicast.ServerTrust;
import java.time.Duration;

/** A client's settings. The public builder describes them. */
public record ClientConfig(
    Link link,
    ServerTrust trust,
    boolean pinned,
    Duration connectTimeout,
    Duration reconnectTimeout,
    EndpointConfig endpoint) {}
