package io.mcquic.internal.endpoint;

import java.io.InputStream;

/** The application's end of a subscription. One call at a time, never on the loop. */
public interface Recipient {
  void onMessage(long number, byte[] bytes) throws Exception;

  /** The stream is valid during the call. If the message is lost, it fails, and a loss follows. */
  void onLargeMessage(long number, InputStream bytes) throws Exception;

  void onLoss(long first, long count) throws Exception;
}
