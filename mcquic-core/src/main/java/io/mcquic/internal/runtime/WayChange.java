package io.mcquic.internal.runtime;
import org.jspecify.annotations.Nullable;
import io.mcquic.internal.channel.Way;

/** A receiver's new way. At a client there is no member. */ public record WayChange(String channel, @Nullable MemberHandle member, Way way) {}
