package io.mcquic.auth.internal.method;

import io.mcquic.auth.AuthMethod;
import org.jspecify.annotations.Nullable;

/** The source's side of a method, for one channel. For one thread at a time. */
public interface Prover {
  /**
   * What the packets allow.
   *
   * @param proofRoom the bytes in a packet for a run's hashes and their proof
   * @param signatureRoom how many of those a signature takes
   * @param timely whether a lost proof must hold up as little as it can
   */
  record Limits(int proofRoom, int signatureRoom, boolean timely) {}

  /** Signs the frames of a packet that has no symbol. */
  interface FrameSigner {
    byte[] sign(long packetNumber, byte[] frames, int length);
  }

  /** Signs each message as it is written. */
  interface MessageSigner {
    void update(byte[] data, int offset, int length);

    byte[] finish(MessageEnd end);
  }

  /** Returns the method that this proves by. */
  AuthMethod method();

  /** Returns the prover of the next burst, to a group of this size. */
  default Prover begin(int members) {
    return this;
  }

  /** Returns how many payloads a burst can have. */
  default int capacity() {
    return RunHashes.MAX_COUNT;
  }

  /** Returns whether a slot of the burst is left free for a proof. */
  default boolean keepsSlot(int slot) {
    return false;
  }

  /** Has the burst's headers protected, and adds its proofs. */
  default void prove(OutgoingBurst burst) {
    burst.protect(0, burst.count());
  }

  /** Returns whether proofs are packets of their own, which can be lost and sent again. */
  default boolean provesRuns() {
    return false;
  }

  /** Returns whether a burst costs one signature, however short it is. */
  default boolean signsBursts() {
    return false;
  }

  /** Returns what signs a status, or null if a status is proven like any other packet. */
  default @Nullable FrameSigner statusSigner() {
    return null;
  }

  default @Nullable MessageSigner messageSigner() {
    return null;
  }
}
