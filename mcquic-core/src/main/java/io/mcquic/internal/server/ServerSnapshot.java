package io.mcquic.internal.server;

import io.mcquic.internal.unicast.UnicastCounters;

/** A server's statistics. The public {@code ServerStats} describes them. */
public record ServerSnapshot(
    UnicastCounters unicast,
    long refusedSubscriptions,
    long refusedStreams,
    long violations,
    long unsentDatagrams,
    long droppedEvents) {}
