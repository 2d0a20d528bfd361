/** The frames that we parse or encode in kwik's stead. */
@NullMarked
package io.mcquic.internal.unicast.frame;

import org.jspecify.annotations.NullMarked;
