/** The command line: its forms, options and values. */
@NullMarked
package io.mcquic.examples.internal.command;

import org.jspecify.annotations.NullMarked;
