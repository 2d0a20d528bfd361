/**
 * The two roles of the handshake (RFC 9000, section 7) on kwik's connections, with the checks of
 * keys and names, and what a server answers before it has a connection.
 */
@NullMarked
package io.mcquic.internal.unicast.handshake;

import org.jspecify.annotations.NullMarked;
