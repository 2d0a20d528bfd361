/** The paper's network evaluation, repeated on the simulator. See docs/experiments.md. */
@NullMarked
package io.mcquic.bench.experiment;

import org.jspecify.annotations.NullMarked;
