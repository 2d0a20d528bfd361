package io.mcquic.auth.internal.method;

import io.mcquic.auth.AuthMethod;
import io.mcquic.auth.SourceAuthenticator;
import java.util.function.BiConsumer;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** One way to tell a source's packets from those of a member who holds the same group key. */
public interface Method {
  /**
   * What a prover or verifier is made for.
   *
   * @param workers runs so many independent steps, perhaps on several threads
   */
  record Scope(
      long channelId, long epoch, int signatureLength, BiConsumer<Integer, IntConsumer> workers) {}

  static Method of(AuthMethod method) {
    return switch (method) {
      case NONE -> NoneMethod.INSTANCE;
      case PACKET -> PacketMethod.INSTANCE;
      case STREAM -> StreamMethod.INSTANCE;
      case TAGS -> TagsMethod.INSTANCE;
      case BATCH -> BatchMethod.INSTANCE;
      case AUTO -> AutoMethod.INSTANCE;
    };
  }

  Prover prover(Scope scope, SourceAuthenticator signer, Prover.Limits limits);

  /** The key is null if the method has no signatures. */
  ProofVerifier verifier(Scope scope, SourceAuthenticator.@Nullable Verifier key);

  /** Returns whether the source announces a public key. */
  default boolean hasSignatures() {
    return true;
  }

  /** Returns whether proofs travel on a second path, and each member has a tag key. */
  default boolean hasAuthPath() {
    return false;
  }

  /** Returns whether a signature follows each packet in its datagram. */
  default boolean hasTrailer() {
    return false;
  }

  /** Returns whether a symbol is known to be the source's before it enters the window. */
  default boolean provesSymbols() {
    return true;
  }

  /** Returns whether each message is signed, and so must be held whole until it is verified. */
  default boolean signsMessages() {
    return false;
  }
}
