package io.mcquic.internal.channel.receiver;

import io.mcquic.internal.channel.Way;
import io.mcquic.internal.wire.Cause;
import java.util.Map;

/** A receiver's statistics. The public {@code SubscriptionStats} describes them. */
public record ReceiverSnapshot(
    boolean connected,
    boolean multicast,
    Cause unicastCause,
    long messages,
    long messageBytes,
    long lostMessages,
    long multicastPackets,
    long multicastBytes,
    long unicastBytes,
    long recoveredSymbols,
    long nacks,
    long rttNanos,
    double loss,
    long bitsPerSecond,
    long lagBytes,
    long bufferedBytes,
    int largestPacket,
    long keyNumber,
    Map<Drop, Long> drops,
    Way way,
    long copiedBytes,
    int forwardedTo,
    long forwardedBytes) {}
