/** Who the members are, what they allow the source, and what happens to slow ones. */
@NullMarked
package io.mcquic.internal.channel.source.membership;

import org.jspecify.annotations.NullMarked;
