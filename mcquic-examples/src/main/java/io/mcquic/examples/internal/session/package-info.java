/** The dialogue between a sender and each receiver, on streams beside the channel. */
@NullMarked
package io.mcquic.examples.internal.session;

import org.jspecify.annotations.NullMarked;
