/** What servers and clients both need: the event loop, and the ways to the application. */
@NullMarked
package io.mcquic.internal.runtime;

import org.jspecify.annotations.NullMarked;
