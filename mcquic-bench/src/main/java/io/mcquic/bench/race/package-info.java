/**
 * The programs that the scripts {@code race} and {@code feed} start on the hosts of the testbed.
 * The scripts compile each against its own library alone, so that any build of MCQUIC can be
 * measured.
 */
@NullMarked
package io.mcquic.bench.race;

import org.jspecify.annotations.NullMarked;
