/**
 * The round-trip estimate and congestion control (RFC 9002, sections 5 and 7). Times are arguments,
 * in nanoseconds.
 */
@NullMarked
package io.mcquic.internal.unicast.congestion;

import org.jspecify.annotations.NullMarked;
