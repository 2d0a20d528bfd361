package io.mcquic.internal.endpoint;

import io.mcquic.internal.channel.Happening;
import io.mcquic.internal.wire.Cause;
import org.jspecify.annotations.Nullable;

/** An event. The channel is empty, and the member null, where it concerns none. */
public record Notice(
    Happening what, Cause cause, String channel, @Nullable MemberHandle member, String detail) {}
