/**
 * Event loops, UDP sockets and network interfaces. The only package that names Netty's transports.
 */
@NullMarked
package io.mcquic.internal.net;

import org.jspecify.annotations.NullMarked;
