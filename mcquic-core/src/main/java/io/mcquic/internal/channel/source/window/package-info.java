/** The symbols that a source retains, their expiry, and the unicast cursors into them. */
@NullMarked
package io.mcquic.internal.channel.source.window;

import org.jspecify.annotations.NullMarked;
