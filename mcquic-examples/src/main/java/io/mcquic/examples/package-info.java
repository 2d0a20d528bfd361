/** Short programs that use the library, each with a main method. */
@NullMarked
package io.mcquic.examples;

import org.jspecify.annotations.NullMarked;
