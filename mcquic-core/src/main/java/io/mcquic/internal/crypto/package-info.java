/** Packet and header protection of a multicast path (RFC 9001, section 5). */
@NullMarked
package io.mcquic.internal.crypto;

import org.jspecify.annotations.NullMarked;
