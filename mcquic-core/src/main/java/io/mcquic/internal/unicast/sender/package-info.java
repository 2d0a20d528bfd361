/**
 * What replaces kwik's sender thread: packet assembly, acknowledgements and loss recovery. No clock
 * is read here: times are arguments, in nanoseconds from an origin in the past, and {@link
 * Long#MAX_VALUE} is never.
 */
@NullMarked
package io.mcquic.internal.unicast.sender;

import org.jspecify.annotations.NullMarked;
