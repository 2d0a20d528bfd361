/** Data that exists only once: the datagram relay and the byte pipe. */
@NullMarked
package io.mcquic.examples.internal.live;

import org.jspecify.annotations.NullMarked;
