/** A client on its event loop: the connection, its replacement, and the subscriptions. */
@NullMarked
package io.mcquic.internal.client;

import org.jspecify.annotations.NullMarked;
