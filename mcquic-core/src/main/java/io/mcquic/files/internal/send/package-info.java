/** The sender's end of a transfer. */
@NullMarked
package io.mcquic.files.internal.send;

import org.jspecify.annotations.NullMarked;
