/** Classes that the changed kwik calls. Their signatures must fit the build's table of seams. */
@NullMarked
package io.mcquic.internal.unicast.seam;

import org.jspecify.annotations.NullMarked;
