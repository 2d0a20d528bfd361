package io.mcquic.auth.internal.method;

import io.mcquic.auth.internal.TagKey;
import org.jspecify.annotations.Nullable;

/** Encrypted packets with consecutive numbers, each in its slot, that wait for their proofs. */
public interface OutgoingBurst extends Datagrams {
  /** Writes one member's tag. */
  interface Tagger {
    void tag(TagKey key, byte[] out, int offset);
  }

  long firstNumber();

  /** Protects the headers of up to a run of slots. That completes those packets. */
  void protect(int from, int to);

  /** Fills a slot that was kept free with the hashes of a run, signed if there is a signer. */
  void putBatch(int slot, RunHashes run, Prover.@Nullable FrameSigner signer);

  /** Sends the hashes of a run at once, with a tag for each member. */
  void sendTags(RunHashes run, Tagger tagger);
}
