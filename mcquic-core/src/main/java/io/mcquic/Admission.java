package io.mcquic;

/**
 * Decides who may subscribe. It is asked before any key or data leaves, and again when a receiver
 * reconnects. Calls come one at a time on a callback thread; one that blocks delays the next.
 */
@FunctionalInterface
public interface Admission {
  /** Returns whether to admit the receiver. An exception refuses it. */
  boolean admit(JoinRequest request);
}
