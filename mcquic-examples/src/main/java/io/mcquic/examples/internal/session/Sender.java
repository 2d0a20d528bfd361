package io.mcquic.examples.internal.session;

import io.mcquic.Channel;
import io.mcquic.StreamHandler;
import io.mcquic.examples.internal.console.Problem;
import io.mcquic.examples.internal.console.Report;
import java.io.IOException;

/** One kind of sending, on a channel that the command opens for it. */
public interface Sender extends StreamHandler {
  /** Sends until it is done, or the thread is interrupted. */
  void send(Channel channel, Report report) throws Problem, IOException, InterruptedException;
}
