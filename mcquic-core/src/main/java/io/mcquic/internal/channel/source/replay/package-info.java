/** Bringing a member from an earlier start to the live window, on its own connection. */
@NullMarked
package io.mcquic.internal.channel.source.replay;

import org.jspecify.annotations.NullMarked;
