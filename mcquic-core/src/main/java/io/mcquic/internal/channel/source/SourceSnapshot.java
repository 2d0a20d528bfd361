package io.mcquic.internal.channel.source;

import io.mcquic.auth.AuthMethod;

/** A source's statistics. The public {@code ChannelStats} describes them. */
public record SourceSnapshot(
    long messages,
    long sentMessages,
    long messageBytes,
    long symbols,
    long multicastPackets,
    long multicastBytes,
    long repairs,
    long proofsResent,
    long unicastBytes,
    long nacks,
    long nacksOverShare,
    long expiredMessages,
    long bufferedBytes,
    long bitsPerSecond,
    int members,
    long droppedMembers,
    long keyNumber,
    AuthMethod auth,
    long copiedBytes,
    int forwarders) {}
