/**
 * The authentication methods, each with its prover and its verifier. The frames that carry their
 * proofs are encoded by the core.
 */
@NullMarked
package io.mcquic.auth.internal.method;

import org.jspecify.annotations.NullMarked;
