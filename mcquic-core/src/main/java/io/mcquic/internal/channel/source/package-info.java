/**
 * The sending side of a channel. {@link io.mcquic.internal.channel.source.Source} is the way in.
 */
@NullMarked
package io.mcquic.internal.channel.source;

import org.jspecify.annotations.NullMarked;
