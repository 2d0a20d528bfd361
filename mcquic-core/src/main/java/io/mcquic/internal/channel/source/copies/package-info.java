/**
 * Who sends copies to the members that multicast does not reach: the source, a forwarder of their
 * site, or another member.
 */
@NullMarked
package io.mcquic.internal.channel.source.copies;

import org.jspecify.annotations.NullMarked;
