package io.mcquic.internal.unicast.handshake;

import io.mcquic.internal.kwik.core.QuicConstants.TransportErrorCode;
import io.mcquic.internal.kwik.core.crypto.ConnectionSecrets;
import io.mcquic.internal.kwik.core.frame.ConnectionCloseFrame;
import io.mcquic.internal.kwik.core.impl.Role;
import io.mcquic.internal.kwik.core.impl.Version;
import io.mcquic.internal.kwik.core.impl.VersionHolder;
import io.mcquic.internal.kwik.core.packet.InitialPacket;
import io.mcquic.internal.kwik.core.packet.RetryPacket;
import io.mcquic.internal.kwik.core.packet.VersionNegotiationPacket;
import io.mcquic.internal.unicast.TransportLimits;
import io.mcquic.internal.unicast.packet.PacketHeader;
import io.mcquic.internal.unicast.path.ConnectionIds;
import io.mcquic.internal.unicast.seam.KwikLog;
import java.net.InetSocketAddress;

/** What a server answers without keeping any state. Each is smaller than what it answers. */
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

  /** RFC 9000, section 17.2.5. */
  public static byte[] retry(
      PacketHeader initial, InetSocketAddress client, RetryTokens tokens, long now) {
    byte[] firstId = PacketHeader.copy(initial.destination());
    byte[] newId = ConnectionIds.random(TransportLimits.CONNECTION_ID_BYTES);
    byte[] token = tokens.issue(now, client, firstId, newId);
    return new RetryPacket(VERSION, newId, PacketHeader.copy(initial.source()), firstId, token)
        .generatePacketBytes(null);
  }

  /** RFC 9000, sections 5.2.2 and 8.1.2. */
  public static byte[] refusal(PacketHeader initial, TransportErrorCode code, String reason) {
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
            new ConnectionCloseFrame(VERSION, code.value, reason));
    packet.setPacketNumber(0);
    // The keys of the client's peer are ours.
    return packet.generatePacketBytes(secrets.getInitialPeerSecretsForVersion(VERSION));
  }
}
