/** Which repair symbols a source sends, and how many a member may cause. */
@NullMarked
package io.mcquic.internal.channel.source.repair;

import org.jspecify.annotations.NullMarked;
