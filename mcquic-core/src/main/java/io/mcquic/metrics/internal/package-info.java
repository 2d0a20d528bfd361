/** The table of figures, and what they are read from. Knows no monitoring system. */
@NullMarked
package io.mcquic.metrics.internal;

import org.jspecify.annotations.NullMarked;
