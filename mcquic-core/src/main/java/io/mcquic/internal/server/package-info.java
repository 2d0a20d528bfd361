/** A server on its event loops: connections, admission and channels. */
@NullMarked
package io.mcquic.internal.server;

import org.jspecify.annotations.NullMarked;
