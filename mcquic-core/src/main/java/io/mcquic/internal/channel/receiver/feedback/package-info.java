/** What a receiver measures, and tells the source: NACKs and progress. */
@NullMarked
package io.mcquic.internal.channel.receiver.feedback;

import org.jspecify.annotations.NullMarked;
