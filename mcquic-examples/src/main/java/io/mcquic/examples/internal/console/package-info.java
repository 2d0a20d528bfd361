/** What the command tells people and scripts. */
@NullMarked
package io.mcquic.examples.internal.console;

import org.jspecify.annotations.NullMarked;
