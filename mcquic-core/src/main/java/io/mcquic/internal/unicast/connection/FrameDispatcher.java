package io.mcquic.internal.unicast.connection;

import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.common.EncryptionLevel;
import io.mcquic.internal.kwik.core.frame.AckFrame;
import io.mcquic.internal.kwik.core.frame.ConnectionCloseFrame;
import io.mcquic.internal.kwik.core.frame.CryptoFrame;
import io.mcquic.internal.kwik.core.frame.DatagramFrame;
import io.mcquic.internal.kwik.core.frame.HandshakeDoneFrame;
import io.mcquic.internal.kwik.core.frame.NewConnectionIdFrame;
import io.mcquic.internal.kwik.core.frame.NewTokenFrame;
import io.mcquic.internal.kwik.core.frame.PathChallengeFrame;
import io.mcquic.internal.kwik.core.frame.PathResponseFrame;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.frame.RetireConnectionIdFrame;
import io.mcquic.internal.kwik.core.impl.QuicConnectionImpl;
import io.mcquic.internal.kwik.core.impl.Role;
import io.mcquic.internal.kwik.core.impl.TransportError;
import io.mcquic.internal.kwik.core.packet.PacketMetaData;
import io.mcquic.internal.kwik.core.packet.QuicPacket;
import io.mcquic.internal.unicast.TransportLimits;
import io.mcquic.internal.unicast.frame.PathFrame;
import io.mcquic.internal.unicast.path.ConnectionIds;
import io.mcquic.internal.unicast.path.MultipathFrames;
import io.mcquic.internal.unicast.path.PathValidator;
import io.mcquic.internal.unicast.sender.LossRecovery;
import java.util.EnumMap;
import java.util.Map;

/**
 * Sends each received frame to whoever processes it: recovery, the {@link EstablishedConnection},
 * or kwik.
 */
final class FrameDispatcher {
  private final ConnectionDriver driver;
  private final QuicConnectionImpl kwik;
  private final LossRecovery recovery;
  private final ConnectionIds ids;
  private final PathValidator paths;
  private final Map<EncryptionLevel, CryptoReassembly> crypto =
      new EnumMap<>(EncryptionLevel.class);

  FrameDispatcher(
      ConnectionDriver driver,
      QuicConnectionImpl kwik,
      LossRecovery recovery,
      ConnectionIds ids,
      PathValidator paths) {
    this.driver = driver;
    this.kwik = kwik;
    this.recovery = recovery;
    this.ids = ids;
    this.paths = paths;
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
    } else if (established == null || !established.onFrame(frame)) {
      processTransport(frame, packet, metaData);
    }
  }

  /** PADDING and PING need no action. */
  private void processTransport(QuicFrame frame, QuicPacket packet, PacketMetaData metaData)
      throws TransportError {
    if (frame instanceof CryptoFrame data) {
      processCrypto(data, packet, metaData);
    } else if (frame instanceof ConnectionCloseFrame close) {
      driver.onPeerClose(close);
      kwik.process(close, packet, metaData);
    } else if (frame instanceof HandshakeDoneFrame done) {
      kwik.process(done, packet, metaData);
    } else if (frame instanceof NewTokenFrame token) {
      kwik.process(token, packet, metaData);
    } else if (frame instanceof PathChallengeFrame challenge) {
      paths.onChallenge(challenge);
    } else if (frame instanceof PathResponseFrame response) {
      paths.onResponse(driver.lastReceived(), response);
    } else if (frame instanceof NewConnectionIdFrame id) {
      ids.onNewId(id);
    } else if (frame instanceof RetireConnectionIdFrame id) {
      ids.onRetired(id, packet.getDestinationConnectionId());
    } else if (frame instanceof DatagramFrame) {
      throw new TransportError(
          TransportErrorCode.PROTOCOL_VIOLATION, "DATAGRAM frames were not negotiated");
    }
  }

  private void processCrypto(CryptoFrame frame, QuicPacket packet, PacketMetaData metaData) {
    // After the handshake there are only session tickets, which we do not use.
    if (driver.established() != null || packet.getEncryptionLevel() == EncryptionLevel.App) {
      return;
    }
    int limit =
        kwik.getRole() == Role.Server
            ? TransportLimits.CRYPTO_BYTES_FROM_CLIENT
            : TransportLimits.CRYPTO_BYTES_FROM_SERVER;
    CryptoReassembly messages =
        crypto.computeIfAbsent(packet.getEncryptionLevel(), level -> new CryptoReassembly(limit));
    if (!messages.add(frame)) {
      driver.onLimit(TransportErrorCode.CRYPTO_BUFFER_EXCEEDED, "too much handshake data");
    }
    for (CryptoFrame message = messages.poll();
        message != null && driver.isOpen();
        message = messages.poll()) {
      kwik.process(message, packet, metaData);
    }
    if (driver.established() != null) {
      crypto.clear();
    }
  }
}
