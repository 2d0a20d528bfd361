/**
 * A Vandermonde erasure code over a sliding window. Not part of the public API. Each object belongs
 * to one thread.
 */
@NullMarked
package io.mcquic.fec.internal;

import org.jspecify.annotations.NullMarked;
