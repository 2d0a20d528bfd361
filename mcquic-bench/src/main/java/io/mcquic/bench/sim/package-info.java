/**
 * A deterministic network in virtual time, on which the real channel state machines exchange really
 * encoded packets and frames. {@link io.mcquic.bench.sim.Simulation} is the way in. Times are in
 * nanoseconds. Everything runs on the caller's thread.
 */
@NullMarked
package io.mcquic.bench.sim;

import org.jspecify.annotations.NullMarked;
