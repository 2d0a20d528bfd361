/**
 * JMH benchmarks of the send and receive code, without sockets, and the suite that runs them. See
 * docs/performance.md.
 */
@NullMarked
package io.mcquic.bench.jmh;

import org.jspecify.annotations.NullMarked;
