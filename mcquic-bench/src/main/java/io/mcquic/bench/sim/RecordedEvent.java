package io.mcquic.bench.sim;

import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.wire.Cause;

/** An event that a state machine raised, and when. */
record RecordedEvent(long at, EventKind what, Cause cause, String detail) {}
