/** Multicast packets on their way out: payloads, protection and proofs. */
@NullMarked
package io.mcquic.internal.channel.source.packet;

import org.jspecify.annotations.NullMarked;
