/** The transfer of files and folders. */
@NullMarked
package io.mcquic.examples.internal.files;

import org.jspecify.annotations.NullMarked;
