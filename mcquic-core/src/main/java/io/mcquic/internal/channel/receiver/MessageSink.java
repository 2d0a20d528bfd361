package io.mcquic.internal.channel.receiver;

/** Takes a receiver's messages. Bytes are valid during the call. No method may call back. */
public interface MessageSink {
  /** Longer messages are handed over in parts, unless they must be verified whole. */
  int WHOLE_MESSAGE_LIMIT = 1 << 20;

  /** Returns false to pause delivery. The caller polls the receiver when there is room again. */
  boolean hasRoom();

  void onMessage(long message, byte[] data, int offset, int length);

  /** Nothing else is handed over between the first part and the last, or the message's loss. */
  void onPart(long message, byte[] data, int length, boolean last);

  void onLoss(long firstMessage, long count);

  /**
   * The numbers of the messages that follow count in another epoch of the receiver.
   *
   * @param restarted whether an earlier run has ended for it
   */
  default void onEpoch(int epoch, long run, boolean restarted) {}

  /**
   * The next message is a snapshot. It comes in parts, under the last number that it stands for.
   */
  default void onSnapshot() {}
}
