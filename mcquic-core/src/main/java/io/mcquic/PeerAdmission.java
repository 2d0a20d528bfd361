package io.mcquic;

import java.util.Optional;

/** Decides who may subscribe, and says who that is. It is called as {@link Admission} is. */
@FunctionalInterface
public interface PeerAdmission {
  /** Returns the receiver's identity, or nothing to refuse it. An exception refuses it too. */
  Optional<Peer> admit(JoinRequest request);
}
