/**
 * What replaces kwik's sender thread: packet assembly, acknowledgements, loss recovery and
 * congestion control. No clock is read here: times are arguments, in nanoseconds from an origin in
 * the past, and {@link Long#MAX_VALUE} is never.
 */
@NullMarked
package io.mcquic.internal.unicast.transport;

import org.jspecify.annotations.NullMarked;
