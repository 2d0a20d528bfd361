package io.mcquic.internal.unicast.connection;

import io.mcquic.internal.kwik.agent15.TlsProtocolException;
import io.mcquic.internal.kwik.agent15.alert.MissingExtensionAlert;
import io.mcquic.internal.kwik.agent15.extension.Extension;
import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.impl.TransportError;
import io.mcquic.internal.unicast.seam.ExtendedParameters;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** The transport parameters of both sides of a handshake. */
public record NegotiatedParameters(ExtendedParameters own, ExtendedParameters peer) {
  /** Finds the peer's parameters, and checks what kwik does not. */
  public static ExtendedParameters peerParameters(
      List<Extension> extensions, boolean peerHasConnectionId) throws TlsProtocolException {
    ExtendedParameters peer = ExtendedParameters.find(extensions);
    if (peer == null) {
      throw new MissingExtensionAlert("no transport parameters");
    }
    if (peer.maxPathId() != ExtendedParameters.ABSENT && !peerHasConnectionId) {
      throw new TlsProtocolException(
          "multipath needs a connection ID",
          new TransportError(TransportErrorCode.PROTOCOL_VIOLATION));
    }
    return peer;
  }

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
