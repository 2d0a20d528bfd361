/** Names, attributes and flushing, where the JDK's own ways fall short. */
@NullMarked
package io.mcquic.files.internal.disk;

import org.jspecify.annotations.NullMarked;
