package io.mcquic.bench.sim;

import io.mcquic.internal.channel.Happening;
import io.mcquic.internal.wire.Cause;

/** An event that a state machine raised, and when. */
record Notice(long at, Happening what, Cause cause, String detail) {}
