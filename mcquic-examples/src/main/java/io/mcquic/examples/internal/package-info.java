/** The mcquic command. Nothing here or below is an API. */
@NullMarked
package io.mcquic.examples.internal;

import org.jspecify.annotations.NullMarked;
