package io.mcquic.examples.internal.files;

/** A part of the run of bytes that a transfer's files form. */
record Range(long offset, long length) {
  /** The most ranges or chunks that one request may name. */
  static final int MAX_PER_REQUEST = 4096;

  long end() {
    return offset + length;
  }
}
