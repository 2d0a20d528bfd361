/** What sending and receiving share: a thread, a state, and a way to fail. */
@NullMarked
package io.mcquic.files.internal.run;

import org.jspecify.annotations.NullMarked;
