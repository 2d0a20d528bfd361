/** A receiver's end of a transfer. */
@NullMarked
package io.mcquic.files.internal.receive;

import org.jspecify.annotations.NullMarked;
