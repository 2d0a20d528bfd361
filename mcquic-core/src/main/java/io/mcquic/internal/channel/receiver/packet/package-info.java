/** Multicast packets on their way in: protection is removed, and proofs are checked. */
@NullMarked
package io.mcquic.internal.channel.receiver.packet;

import org.jspecify.annotations.NullMarked;
