package io.mcquic.internal.runtime;

import java.io.InputStream;
import java.util.Arrays;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;

/** The application's end of a subscription. Deliveries come one at a time, never on the loop. */
public interface Recipient {
  /** Comes before each message, and returns once that is wanted or after {@link #onCancel}. */
  default void awaitDemand() throws InterruptedException {}

  /** From any thread: no more messages will be delivered. It must not block. */
  default void onCancel() {}

  /** On the loop: returns a whole message in an array of its own, for {@link #onMessage}. */
  default byte[] copy(byte[] data, int offset, int length) {
    return Arrays.copyOfRange(data, offset, offset + length);
  }

  void onMessage(long number, byte[] bytes) throws Exception;

  /** The stream is valid during the call. If the message is lost, it fails, and a loss follows. */
  void onLargeMessage(long number, InputStream bytes) throws Exception;

  void onLoss(long first, long count) throws Exception;

  /** Before all else: gives it the way to put off the confirmation of the message at hand. */
  default void attach(Consumer<CompletionStage<?>> defer) {}

  /** The messages that follow belong to this run. */
  default void onRun(long run, boolean restarted) throws Exception {}

  /** The next message is a snapshot. */
  default void onSnapshot() {}
}
