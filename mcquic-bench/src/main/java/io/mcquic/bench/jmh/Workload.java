package io.mcquic.bench.jmh;

import java.io.IOException;
import java.security.GeneralSecurityException;

/** A sender and a receiver that stay connected from one operation to the next. */
interface Workload extends AutoCloseable {
  int PACKET_SIZE = 1350;

  /** How many packets one side handles before the other has its turn. */
  int BURST = 64;

  /**
   * Moves at least this many bytes of payload.
   *
   * @throws IllegalStateException if they do not arrive as they were sent
   */
  void transfer(long bytes, Meter meter) throws IOException, GeneralSecurityException;

  @Override
  default void close() {}
}
