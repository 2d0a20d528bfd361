/**
 * Joins the state machines, the unicast connections and the sockets on an event loop, and carries
 * messages between that loop and the application's threads.
 */
@NullMarked
package io.mcquic.internal.endpoint;

import org.jspecify.annotations.NullMarked;
