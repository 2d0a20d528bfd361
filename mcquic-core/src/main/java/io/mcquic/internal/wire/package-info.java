/** Encodings of protocol version 1, as specified in docs/protocol.md. */
@NullMarked
package io.mcquic.internal.wire;

import org.jspecify.annotations.NullMarked;
