package io.mcquic.internal.unicast.connection;

import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.cid.ConnectionIdManager;
import io.mcquic.internal.kwik.core.common.EncryptionLevel;
import io.mcquic.internal.kwik.core.frame.AckFrame;
import io.mcquic.internal.kwik.core.frame.ConnectionCloseFrame;
import io.mcquic.internal.kwik.core.frame.CryptoFrame;
import io.mcquic.internal.kwik.core.frame.DatagramFrame;
import io.mcquic.internal.kwik.core.frame.HandshakeDoneFrame;
import io.mcquic.internal.kwik.core.frame.NewConnectionIdFrame;
import io.mcquic.internal.kwik.core.frame.NewTokenFrame;
import io.mcquic.internal.kwik.core.frame.PathChallengeFrame;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.frame.RetireConnectionIdFrame;
import io.mcquic.internal.kwik.core.impl.QuicConnectionImpl;
import io.mcquic.internal.kwik.core.impl.TransportError;
import io.mcquic.internal.kwik.core.packet.PacketMetaData;
import io.mcquic.internal.kwik.core.packet.QuicPacket;
import io.mcquic.internal.unicast.TransportLimits;
import io.mcquic.internal.unicast.path.MultipathFrames;
import io.mcquic.internal.unicast.seam.PathFrame;
import io.mcquic.internal.unicast.sender.LossRecovery;

/**
 * Sends each received frame to whoever processes it: recovery, the {@link EstablishedConnection},
 * or kwik.
 */
final class FrameDispatcher {
  private final ConnectionDriver driver;
  private final QuicConnectionImpl kwik;
  private final LossRecovery recovery;
  private final ConnectionIdManager ids;
  private int connectionIdFrames;

  FrameDispatcher(
      ConnectionDriver driver,
      QuicConnectionImpl kwik,
      LossRecovery recovery,
      ConnectionIdManager ids) {
    this.driver = driver;
    this.kwik = kwik;
    this.recovery = recovery;
    this.ids = ids;
  }

  void process(QuicPacket packet, PacketMetaData metaData) {
    try {
      for (QuicFrame frame : packet.getFrames()) {
        if (driver.isOpen()) {
          process(frame, packet, metaData);
        }
      }
    } catch (TransportError e) {
      driver.onViolation(e);
    }
  }

  private void process(QuicFrame frame, QuicPacket packet, PacketMetaData metaData)
      throws TransportError {
    NegotiatedParameters negotiated = driver.negotiated();
    EstablishedConnection established = driver.established();
    if (frame instanceof AckFrame ack) {
      if (negotiated != null) {
        ack.setDelayExponent(negotiated.peer().getTransportParameters().getAckDelayExponent());
      }
      recovery.onAck(driver.lastReceived(), packet.getEncryptionLevel(), ack);
    } else if (frame instanceof PathFrame path) {
      if (negotiated == null || !negotiated.multipath()) {
        throw new TransportError(
            TransportErrorCode.FRAME_ENCODING_ERROR, "multipath was not negotiated");
      }
      QuicFrame equivalent = MultipathFrames.translate(path, negotiated.peer().maxPathId(), ids);
      if (equivalent != null) {
        process(equivalent, packet, metaData);
      }
    } else if ((established == null || !established.onFrame(frame)) && admit(frame, packet)) {
      passToKwik(frame, packet, metaData);
    }
  }

  /** PADDING, PING and PATH_RESPONSE need no action. */
  private void passToKwik(QuicFrame frame, QuicPacket packet, PacketMetaData metaData)
      throws TransportError {
    if (frame instanceof CryptoFrame crypto) {
      kwik.process(crypto, packet, metaData);
    } else if (frame instanceof ConnectionCloseFrame close) {
      kwik.process(close, packet, metaData);
    } else if (frame instanceof HandshakeDoneFrame done) {
      kwik.process(done, packet, metaData);
    } else if (frame instanceof NewTokenFrame token) {
      kwik.process(token, packet, metaData);
    } else if (frame instanceof PathChallengeFrame challenge) {
      kwik.process(challenge, packet, metaData);
    } else if (frame instanceof NewConnectionIdFrame id) {
      kwik.process(id, packet, metaData);
    } else if (frame instanceof RetireConnectionIdFrame id) {
      kwik.process(id, packet, metaData);
    } else if (frame instanceof DatagramFrame) {
      throw new TransportError(
          TransportErrorCode.PROTOCOL_VIOLATION, "DATAGRAM frames were not negotiated");
    }
  }

  /** Keeps from kwik what would make it grow without bound. */
  private boolean admit(QuicFrame frame, QuicPacket packet) {
    if (frame instanceof CryptoFrame crypto) {
      // After the handshake there are only session tickets, which we do not use.
      if (packet.getEncryptionLevel() == EncryptionLevel.App) {
        return false;
      }
      if (crypto.getUpToOffset() > TransportLimits.CRYPTO_BYTES) {
        driver.onLimit(TransportErrorCode.CRYPTO_BUFFER_EXCEEDED, "too much handshake data");
      }
    } else if (frame instanceof NewConnectionIdFrame || frame instanceof RetireConnectionIdFrame) {
      if (++connectionIdFrames > TransportLimits.CONNECTION_ID_FRAMES) {
        driver.onLimit(
            TransportErrorCode.CONNECTION_ID_LIMIT_ERROR, "too many changes of connection ID");
      }
    } else if (frame instanceof ConnectionCloseFrame close) {
      driver.onPeerClose(close);
    }
    return driver.isOpen();
  }
}
