/**
 * The receiving side of a channel. {@link io.mcquic.internal.channel.receiver.Receiver} is the way
 * in.
 */
@NullMarked
package io.mcquic.internal.channel.receiver;

import org.jspecify.annotations.NullMarked;
