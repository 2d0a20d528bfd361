package io.mcquic.internal.channel.source;

import io.mcquic.internal.channel.Way;
import io.mcquic.internal.wire.Cause;

/** One member as its source sees it. The public {@code MemberStats} describes the fields. */
public record MemberSnapshot(
    boolean connected,
    boolean multicast,
    Cause unicastCause,
    boolean slow,
    long rttNanos,
    double loss,
    long bitsPerSecond,
    long confirmedMessages,
    long lostMessages,
    long lagMessages,
    long lagBytes,
    long nacks,
    long unicastBytes,
    Way way,
    int hops) {}
