package io.mcquic.auth.internal.method;

import io.mcquic.auth.internal.TagKey;
import org.jspecify.annotations.Nullable;

/**
 * A member's side of a method, for one channel. For one thread at a time. Without an override,
 * every packet that decrypts passes, and no proof does.
 */
public interface ProofVerifier {
  /** What is known of a packet's origin. */
  enum Verdict {
    GENUINE,
    FORGED,
    /** Its proof has not come. */
    UNKNOWN
  }

  /** The frames of a packet, and the signature that follows them. */
  @SuppressWarnings("ArrayRecordComponent")
  record Signed(byte[] payload, int offset, int length, byte[] signature) {}

  /** Before decryption: clears the marks of the datagrams that are forged. */
  default void screen(Datagrams datagrams, boolean[] genuine) {}

  /** Returns whether packets are judged by their hashes. Otherwise none need be computed. */
  default boolean needsHashes() {
    return false;
  }

  /** Judges a packet with a symbol or a repair. */
  default Verdict ofSymbol(long number, byte[] hash) {
    return Verdict.GENUINE;
  }

  /** Judges a status. */
  default Verdict ofStatus(long number, byte[] hash, @Nullable Signed signed) {
    return Verdict.GENUINE;
  }

  /** Judges a packet with the hashes of a run. */
  default Verdict ofBatch(long number, byte[] hash, @Nullable Signed signed) {
    return Verdict.FORGED;
  }

  /** Judges this member's tag for a run. */
  default Verdict ofTag(RunHashes run, TagKey key, byte[] tags, int offset) {
    return Verdict.FORGED;
  }

  /** Returns whether a run has been proven before. */
  default boolean knows(RunHashes run) {
    return false;
  }

  /** Takes a run whose proof was genuine. */
  default void learn(RunHashes run) {}

  /** Returns whether a whole message is the source's, as far as the method tells. */
  default boolean acceptsMessage(MessageEnd end, byte[] content, byte @Nullable [] signature) {
    return true;
  }
}
