/** What identifies a path and what it carries. */
@NullMarked
package io.mcquic.internal.unicast.path;

import org.jspecify.annotations.NullMarked;
