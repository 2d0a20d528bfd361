/**
 * Sends the same data to many receivers at the cost of one.
 *
 * <p>A {@link io.mcquic.McquicServer} opens {@link io.mcquic.Channel}s. A {@link
 * io.mcquic.McquicClient} connects with a channel's link, and subscribes. Messages travel by
 * multicast where that works, and over each receiver's QUIC connection where it does not.
 *
 * <p>Failures of the network or the peer are {@link java.io.IOException}s, most of them {@link
 * io.mcquic.McquicException}s. Misuse gives {@link java.lang.IllegalArgumentException} or {@link
 * java.lang.IllegalStateException}. A blocking method that is interrupted, other than one that
 * closes, throws {@link java.io.InterruptedIOException}, and leaves the thread's interrupt flag
 * set. Later releases may add constants to any enum.
 */
@NullMarked
package io.mcquic;

import org.jspecify.annotations.NullMarked;
