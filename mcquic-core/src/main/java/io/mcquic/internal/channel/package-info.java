/**
 * The state machines of a channel. They have no sockets, threads or clocks: packets and the time go
 * in, and packets, events and a deadline come out. One thread at a time drives each.
 */
@NullMarked
package io.mcquic.internal.channel;

import org.jspecify.annotations.NullMarked;
