/**
 * Streams and flow control (RFC 9000, sections 2 to 4), in place of kwik's. Each direction of a
 * stream has a lock, shared by the application and the event loop and held only to copy bytes. All
 * other state belongs to the loop.
 */
@NullMarked
package io.mcquic.internal.unicast.stream;

import org.jspecify.annotations.NullMarked;
