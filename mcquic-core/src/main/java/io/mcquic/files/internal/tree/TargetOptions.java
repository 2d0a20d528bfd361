package io.mcquic.files.internal.tree;

import java.nio.file.Path;

/**
 * Where a receiver writes, and what it may do there. The public {@code FileReceiver.Builder}
 * describes the values.
 */
public record TargetOptions(
    Path out, boolean overwrite, boolean delete, boolean sync, boolean device) {}
