/**
 * Unicast QUIC connections, on a copy of kwik that the build rewires (see docs/kwik.md).
 *
 * <p>Nothing here owns a socket or a thread. All work runs on the event loop that the caller
 * supplies; datagrams come in through {@code receive} and leave through a {@link
 * io.mcquic.internal.unicast.DatagramSink}.
 */
@NullMarked
package io.mcquic.internal.unicast;

import org.jspecify.annotations.NullMarked;
