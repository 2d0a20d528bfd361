package io.mcquic;

/** What a channel does about a receiver that is far slower than the rest. */
public enum SlowReceiverPolicy {
  /**
   * Takes it off the multicast path, so that it holds nobody back. It catches up by unicast while
   * the sender's buffer has the data, and is otherwise told what it lost.
   */
  DETACH,
  /** Slows the whole channel to its pace. */
  FOLLOW
}
