/** The one window that all paths feed, and the messages that come out of it. */
@NullMarked
package io.mcquic.internal.channel.receiver.window;

import org.jspecify.annotations.NullMarked;
