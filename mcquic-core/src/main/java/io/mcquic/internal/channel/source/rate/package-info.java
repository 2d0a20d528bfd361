/** Congestion control and pacing of the multicast path. */
@NullMarked
package io.mcquic.internal.channel.source.rate;

import org.jspecify.annotations.NullMarked;
