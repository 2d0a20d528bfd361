package io.mcquic.internal.unicast;

import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.cid.ConnectionIdManager;
import io.mcquic.internal.kwik.core.common.EncryptionLevel;
import io.mcquic.internal.kwik.core.frame.AckFrame;
import io.mcquic.internal.kwik.core.frame.ConnectionCloseFrame;
import io.mcquic.internal.kwik.core.frame.CryptoFrame;
import io.mcquic.internal.kwik.core.frame.NewConnectionIdFrame;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.frame.RetireConnectionIdFrame;
import io.mcquic.internal.kwik.core.impl.QuicConnectionImpl;
import io.mcquic.internal.kwik.core.impl.TransportError;
import io.mcquic.internal.kwik.core.packet.PacketMetaData;
import io.mcquic.internal.kwik.core.packet.QuicPacket;
import io.mcquic.internal.unicast.seam.PathFrame;
import io.mcquic.internal.unicast.transport.Recovery;

/** Sends each received frame to whoever processes it: recovery, the {@link Link}, or kwik. */
final class FrameDispatch {
  private final Session session;
  private final QuicConnectionImpl kwik;
  private final Recovery recovery;
  private final ConnectionIdManager ids;
  private int connectionIdFrames;

  FrameDispatch(
      Session session, QuicConnectionImpl kwik, Recovery recovery, ConnectionIdManager ids) {
    this.session = session;
    this.kwik = kwik;
    this.recovery = recovery;
    this.ids = ids;
  }

  void process(QuicPacket packet, PacketMetaData metaData) {
    try {
      for (QuicFrame frame : packet.getFrames()) {
        if (session.isOpen()) {
          process(frame, packet, metaData);
        }
      }
    } catch (TransportError e) {
      session.onViolation(e);
    }
  }

  private void process(QuicFrame frame, QuicPacket packet, PacketMetaData metaData)
      throws TransportError {
    Agreement agreement = session.agreement();
    Link link = session.link();
    if (frame instanceof AckFrame ack) {
      if (agreement != null) {
        ack.setDelayExponent(agreement.peer().getTransportParameters().getAckDelayExponent());
      }
      recovery.onAck(session.lastReceived(), packet.getEncryptionLevel(), ack);
    } else if (frame instanceof PathFrame path) {
      if (agreement == null || !agreement.multipath()) {
        throw new TransportError(
            TransportErrorCode.FRAME_ENCODING_ERROR, "multipath was not negotiated");
      }
      QuicFrame equivalent = Multipath.translate(path, agreement.peer().maxPathId(), ids);
      if (equivalent != null) {
        process(equivalent, packet, metaData);
      }
    } else if ((link == null || !link.onFrame(frame)) && admit(frame, packet)) {
      frame.accept(kwik, packet, metaData);
    }
  }

  /** Keeps from kwik what would make it grow without bound. */
  private boolean admit(QuicFrame frame, QuicPacket packet) {
    if (frame instanceof CryptoFrame crypto) {
      // After the handshake there are only session tickets, which we do not use.
      if (packet.getEncryptionLevel() == EncryptionLevel.App) {
        return false;
      }
      if (crypto.getUpToOffset() > Limits.CRYPTO_BYTES) {
        session.onLimit(TransportErrorCode.CRYPTO_BUFFER_EXCEEDED, "too much handshake data");
      }
    } else if (frame instanceof NewConnectionIdFrame || frame instanceof RetireConnectionIdFrame) {
      if (++connectionIdFrames > Limits.CONNECTION_ID_FRAMES) {
        session.onLimit(
            TransportErrorCode.CONNECTION_ID_LIMIT_ERROR, "too many changes of connection ID");
      }
    } else if (frame instanceof ConnectionCloseFrame close) {
      session.onPeerClose(close);
    }
    return session.isOpen();
  }
}
