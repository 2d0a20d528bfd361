package io.mcquic.files.internal.format;

/** A part of the run of bytes that a transfer's files form. */
public record Range(long offset, long length) {
  /** The most ranges or chunks that one request may name. */
  public static final int MAX_PER_REQUEST = 4096;

  public long end() {
    return offset + length;
  }
}
