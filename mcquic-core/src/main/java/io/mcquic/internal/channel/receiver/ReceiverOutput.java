package io.mcquic.internal.channel.receiver;

import io.mcquic.internal.channel.EventKind;
import io.mcquic.internal.channel.Way;
import io.mcquic.internal.channel.copies.CopyPort;
import io.mcquic.internal.channel.copies.ForwardingPort;
import io.mcquic.internal.wire.Cause;
import io.mcquic.internal.wire.ChannelInfo;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** What a receiver asks of its surroundings. No method may call back into the receiver. */
public interface ReceiverOutput {
  /** Joins the channel's groups, and returns how many bytes the data socket can buffer. */
  int join(ChannelInfo info) throws IOException;

  void leave();

  /** Returns the sockets for copies, or null if the receiver takes none. */
  default @Nullable CopyPort copyPort() {
    return null;
  }

  /** Returns what this host offers as a forwarder, or null. */
  default @Nullable ForwardingPort forwardingPort() {
    return null;
  }

  /** Returns the share of the group's packets that is thrown away, to try an application. */
  default double simulatedLoss() {
    return 0;
  }

  /** Notes the way by which data comes from now on. */
  default void onWay(Way way) {}

  void onEvent(EventKind what, Cause cause, String detail);

  /** The server has admitted the receiver, for the first time or again. */
  void onAdmitted();

  /** The source has dropped the receiver, which should be connected under a new subscription id. */
  default void subscribeAgain() {}

  /** Nothing follows. The cause is {@link Cause#FINISHED} if the channel ended in order. */
  void onEnd(Cause cause, String detail);
}
