package io.mcquic.internal.channel.receiver;

import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ChannelInfo;
import java.io.IOException;

/** What a receiver asks of its surroundings. No method may call back into the receiver. */
public interface ReceiverOutput {
  /** Joins the channel's groups, and returns how many bytes the data socket can buffer. */
  int join(ChannelInfo info) throws IOException;

  void leave();

  void onEvent(EventKind what, Cause cause, String detail);

  /** The server has admitted the receiver, for the first time or again. */
  void onAdmitted();

  /** Nothing follows. The cause is {@link Cause#FINISHED} if the channel ended in order. */
  void onEnd(Cause cause, String detail);
}
