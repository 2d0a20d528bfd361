/**
 * Sends files and folders to many hosts at once, verified and resumable. Start at {@link
 * io.mcquic.files.FileSender} and {@link io.mcquic.files.FileReceiver}.
 *
 * <p>This package is built on the public API of {@link io.mcquic} alone, and prints nothing.
 */
@NullMarked
package io.mcquic.files;

import org.jspecify.annotations.NullMarked;
