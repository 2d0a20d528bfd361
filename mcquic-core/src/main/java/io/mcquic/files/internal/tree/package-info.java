/** A receiver's disk: what is there, where files grow, and how they get their names. No network. */
@NullMarked
package io.mcquic.files.internal.tree;

import org.jspecify.annotations.NullMarked;
