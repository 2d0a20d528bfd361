package io.mcquic.internal.unicast;

import io.mcquic.internal.unicast.seam.ExtendedParameters;
import java.util.concurrent.TimeUnit;

/** The transport parameters of both sides of a handshake. */
record Agreement(ExtendedParameters own, ExtendedParameters peer) {
  boolean multipath() {
    return own.maxPathId() != ExtendedParameters.ABSENT
        && peer.maxPathId() != ExtendedParameters.ABSENT;
  }

  boolean multicast() {
    return own.offersMulticast() && peer.offersMulticast();
  }

  /** RFC 9000, section 10.1. We always have a timeout; the peer's zero means none. */
  long idleTimeoutNanos() {
    long ours = own.getTransportParameters().getMaxIdleTimeout();
    long theirs = peer.getTransportParameters().getMaxIdleTimeout();
    return TimeUnit.MILLISECONDS.toNanos(theirs == 0 ? ours : Math.min(ours, theirs));
  }
}
