package io.mcquic.internal.channel;

import io.mcquic.internal.wire.Frame;
import java.net.InetAddress;
import org.jspecify.annotations.Nullable;

/** One subscription's share of a unicast connection. */
public interface ControlPath {
  /** Sends a frame: once if it is feedback, and otherwise until it is acknowledged. */
  void send(Frame frame);

  /** Says that data waits, to be pulled when congestion control has room. */
  void requestPull();

  /** Returns the round-trip time without queueing. */
  long rttNanos();

  /** Returns the peer's address as this end sees it, if it has one. */
  default @Nullable InetAddress peerAddress() {
    return null;
  }
}
