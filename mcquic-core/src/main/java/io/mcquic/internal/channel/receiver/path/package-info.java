/** Which way serves a member: the group, copies of its packets, or the connection. */
@NullMarked
package io.mcquic.internal.channel.receiver.path;

import org.jspecify.annotations.NullMarked;
