/** Source authentication: how a receiver knows that the sender wrote what arrives. */
@NullMarked
package io.mcquic.auth;

import org.jspecify.annotations.NullMarked;
