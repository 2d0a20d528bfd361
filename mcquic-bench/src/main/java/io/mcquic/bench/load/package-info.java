/**
 * Load tests on real sockets. The script {@code mcquic-bench/load} starts their two sides on
 * separate hosts.
 */
@NullMarked
package io.mcquic.bench.load;

import org.jspecify.annotations.NullMarked;
