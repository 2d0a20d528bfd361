/**
 * Copies of the group's sealed packets: what the source, a forwarder and a member need to pass them
 * on where multicast does not.
 */
@NullMarked
package io.mcquic.internal.channel.copies;

import org.jspecify.annotations.NullMarked;
