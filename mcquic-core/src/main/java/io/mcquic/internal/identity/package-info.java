/** Makes, reads and checks a server's key and certificates. */
@NullMarked
package io.mcquic.internal.identity;

import org.jspecify.annotations.NullMarked;
