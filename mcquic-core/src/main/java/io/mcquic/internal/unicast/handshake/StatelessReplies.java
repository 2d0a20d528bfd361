package io.mcquic.internal.unicast.handshake;

import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.crypto.ConnectionSecrets;
import io.mcquic.internal.kwik.core.frame.ConnectionCloseFrame;
import io.mcquic.internal.kwik.core.impl.Role;
import io.mcquic.internal.kwik.core.impl.Version;
import io.mcquic.internal.kwik.core.impl.VersionHolder;
import io.mcquic.internal.kwik.core.packet.InitialPacket;
import io.mcquic.internal.kwik.core.packet.VersionNegotiationPacket;
import io.mcquic.internal.unicast.packet.PacketHeader;
import io.mcquic.internal.unicast.seam.KwikLog;

/** What a server answers without keeping any state. Both are smaller than what they answer. */
public final class StatelessReplies {
  private static final Version VERSION = Version.QUIC_version_1;

  private StatelessReplies() {}

  /** RFC 9000, section 6.1. */
  public static byte[] versionNegotiation(PacketHeader received) {
    return new VersionNegotiationPacket(
            VERSION,
            PacketHeader.copy(received.destination()),
            PacketHeader.copy(received.source()))
        .generatePacketBytes(null);
  }

  /** RFC 9000, section 5.2.2. */
  public static byte[] refusal(PacketHeader initial, String reason) {
    byte[] id = PacketHeader.copy(initial.destination());
    ConnectionSecrets secrets =
        new ConnectionSecrets(new VersionHolder(VERSION), Role.Client, null, KwikLog.INSTANCE);
    secrets.computeInitialKeys(id);
    InitialPacket packet =
        new InitialPacket(
            VERSION,
            id,
            PacketHeader.copy(initial.source()),
            null,
            new ConnectionCloseFrame(VERSION, TransportErrorCode.CONNECTION_REFUSED.value, reason));
    packet.setPacketNumber(0);
    // The keys of the client's peer are ours.
    return packet.generatePacketBytes(secrets.getInitialPeerSecretsForVersion(VERSION));
  }
}
