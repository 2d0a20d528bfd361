package io.mcquic;

import org.slf4j.LoggerFactory;

/**
 * Takes a subscription's messages. Each message comes exactly once, or is reported as lost.
 *
 * <p>Calls come one at a time on a callback thread. A listener may block: that delays its own
 * subscription only. A message counts as confirmed once the call has returned, unless {@link
 * Message#confirmWhen} puts that off. An exception ends the subscription, for {@link
 * Reason#LISTENER_FAILED}.
 */
@FunctionalInterface
public interface MessageListener {
  /** Takes a message. */
  void onMessage(Message message) throws Exception;

  /**
   * Learns that {@code count} messages, from number {@code first} on, will never come. The default
   * logs a warning.
   */
  default void onLoss(long first, long count) throws Exception {
    LoggerFactory.getLogger(MessageListener.class)
        .warn("Lost {} message(s) from number {}", count, first);
  }

  /**
   * Learns that the sender has begun another run. The numbers start again from 0, and nobody knows
   * how many more messages the earlier run had. Those of the new run that this subscription has
   * missed go to {@link #onLoss} next. The default logs a warning.
   */
  default void onRestart() throws Exception {
    LoggerFactory.getLogger(MessageListener.class)
        .warn("The sender has restarted, and its message numbers start again");
  }
}
