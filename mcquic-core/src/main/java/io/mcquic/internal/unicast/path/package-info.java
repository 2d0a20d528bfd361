/** Connection IDs, path validation and migration, and the size of datagrams. */
@NullMarked
package io.mcquic.internal.unicast.path;

import org.jspecify.annotations.NullMarked;
