/** What a transfer sends, as docs/files.md lays it out. */
@NullMarked
package io.mcquic.files.internal.format;

import org.jspecify.annotations.NullMarked;
