package io.mcquic.files.internal.run;

/** The public {@code TransferProgress} describes these. A total that is not known is -1. */
public record JobProgress(
    Stage stage,
    long totalFiles,
    long totalBytes,
    long bytes,
    long keptBytes,
    long fetchedBytes,
    long elapsedNanos) {}
