package io.mcquic.auth.internal.method;

import java.util.Arrays;

/** The hashes of consecutive packets, as a view of an array. */
@SuppressWarnings("ArrayRecordComponent")
public record RunHashes(long first, int count, byte[] hashes, int offset) {
  /** The most packets that one proof covers. */
  public static final int MAX_COUNT = 64;

  /** Truncated SHA-256. Forging needs a second preimage, or 2^80 work and chosen content. */
  public static final int HASH_LENGTH = 20;

  /** Returns the most hashes that fit into so many bytes. */
  static int fitting(int bytes) {
    return Math.min(MAX_COUNT, bytes / HASH_LENGTH);
  }

  public int length() {
    return count * HASH_LENGTH;
  }

  public boolean covers(long number) {
    return number >= first && number - first < count;
  }

  /** Returns whether a packet that the run covers has this hash. */
  public boolean matches(long number, byte[] hash) {
    int at = offset + (int) (number - first) * HASH_LENGTH;
    return Arrays.equals(hashes, at, at + HASH_LENGTH, hash, 0, HASH_LENGTH);
  }
}
