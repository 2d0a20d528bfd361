package io.mcquic.internal.channel.copies;

import io.mcquic.internal.wire.ForwardFrame;

/** The sockets on which a host takes requests and passes packets on. */
public interface ForwardingPort extends DatagramOutlet {
  /** Returns whether the host only forwards, and is no member. */
  boolean isDedicated();

  /** Returns what to tell the source. */
  ForwardFrame offer();
}
