package io.mcquic.internal.runtime;

import io.mcquic.internal.channel.Way;
import org.jspecify.annotations.Nullable;

/** A receiver's new way. At a client there is no member. */
public record WayChange(String channel, @Nullable MemberHandle member, Way way) {}
