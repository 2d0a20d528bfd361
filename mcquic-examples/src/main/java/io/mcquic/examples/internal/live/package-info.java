/** The relay of live datagrams. */
@NullMarked
package io.mcquic.examples.internal.live;

import org.jspecify.annotations.NullMarked;
