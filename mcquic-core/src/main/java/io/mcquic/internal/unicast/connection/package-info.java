/** One connection on the event loop: its timer, the dispatch of its frames, and its end. */
@NullMarked
package io.mcquic.internal.unicast.connection;

import org.jspecify.annotations.NullMarked;
