package io.mcquic.files.internal.tree;

import io.mcquic.files.internal.run.Fault;
import java.nio.ByteBuffer;

/** Holds the data of a transfer's files while it arrives. For one thread at a time. */
public interface Sink {
  /** Writes a buffer from its start. */
  void write(int file, long position, ByteBuffer bytes) throws Fault;

  /** Fills a buffer from its start, with zeros where nothing has been written. */
  void read(int file, long position, ByteBuffer bytes) throws Fault;

  /** Returns whether a file may hold other than zeros where this run has not written. */
  boolean isUsed(int file);

  /** Returns how much of a file's start is worth comparing with the sender's. */
  long inherited(int file) throws Fault;
}
