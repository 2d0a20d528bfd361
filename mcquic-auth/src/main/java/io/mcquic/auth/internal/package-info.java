/** Hashes and tags for the authentication methods. Not part of the public API. */
@NullMarked
package io.mcquic.auth.internal;

import org.jspecify.annotations.NullMarked;
