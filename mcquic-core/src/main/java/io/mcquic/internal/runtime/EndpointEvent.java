package io.mcquic.internal.runtime;

import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.wire.Cause;
import org.jspecify.annotations.Nullable;

/** An event. The channel is empty, and the member null, where it concerns none. */
public record EndpointEvent(
    EventKind what, Cause cause, String channel, @Nullable MemberHandle member, String detail) {
  /** The text of the public event, and of its line in the log. */
  @Override
  public String toString() {
    return (channel.isEmpty() ? "" : channel + ": ")
        + (member == null ? "" : member + ": ")
        + what
        + (cause == Cause.NONE ? "" : " (" + cause + ")")
        + (detail.isEmpty() ? "" : ": " + detail);
  }
}
