/** Writes results as CSV and as plots. */
@NullMarked
package io.mcquic.bench.report;

import org.jspecify.annotations.NullMarked;
