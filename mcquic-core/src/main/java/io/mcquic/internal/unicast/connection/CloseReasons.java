package io.mcquic.internal.unicast.connection;

import io.mcquic.internal.kwik.core.ConnectionTerminatedEvent;
import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.frame.ConnectionCloseFrame;
import io.mcquic.internal.unicast.CloseReason;
import io.mcquic.internal.wire.PeerText;

/** Puts the ends of a connection into words. */
public final class CloseReasons {
  private static final int APPLICATION_CLOSE = 0x1d;
  private static final long NO_CODE = -1;

  private CloseReasons() {}

  public static CloseReason of(ConnectionCloseFrame frame, boolean byPeer) {
    // The text is the peer's to choose, and will end up in logs and on terminals.
    String text = PeerText.printable(frame.getReasonPhrase());
    if (frame.getFrameType() == APPLICATION_CLOSE) {
      return new CloseReason(byPeer, false, frame.getErrorCode(), text);
    }
    String name = name(frame);
    return new CloseReason(
        byPeer,
        false,
        NO_CODE,
        text.startsWith(name) ? text : text.isEmpty() ? name : name + ": " + text);
  }

  private static String name(ConnectionCloseFrame frame) {
    Object name =
        frame.hasTlsError()
            ? ConnectionTerminatedEvent.alertFromValue((int) frame.getTlsError())
            : TransportErrorCode.fromValue(frame.getErrorCode());
    if (name == null) {
      return "error 0x" + Long.toHexString(frame.getErrorCode());
    }
    return frame.hasTlsError() ? "TLS alert " + name : name.toString();
  }

  static CloseReason statelessReset() {
    return new CloseReason(true, false, NO_CODE, "the peer no longer knows this connection");
  }

  static CloseReason timeout(String text) {
    return new CloseReason(false, true, NO_CODE, text);
  }

  public static CloseReason local(String text) {
    return new CloseReason(false, false, NO_CODE, text);
  }
}
