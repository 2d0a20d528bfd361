package io.mcquic.internal.unicast;

import io.mcquic.internal.kwik.core.common.EncryptionLevel;
import io.mcquic.internal.kwik.core.crypto.Aead;
import io.mcquic.internal.kwik.core.crypto.ConnectionSecrets;
import io.mcquic.internal.kwik.core.crypto.MissingKeysException;
import io.mcquic.internal.kwik.core.frame.CryptoFrame;
import io.mcquic.internal.kwik.core.frame.QuicFrame;
import io.mcquic.internal.kwik.core.impl.DecryptionException;
import io.mcquic.internal.kwik.core.impl.InvalidPacketException;
import io.mcquic.internal.kwik.core.impl.Role;
import io.mcquic.internal.kwik.core.impl.TransportError;
import io.mcquic.internal.kwik.core.impl.Version;
import io.mcquic.internal.kwik.core.impl.VersionHolder;
import io.mcquic.internal.kwik.core.packet.InitialPacket;
import io.mcquic.internal.unicast.packet.PacketHeader;
import io.mcquic.internal.unicast.seam.KwikLog;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** The first packet of a real client, taken apart so that tests can send variations of it. */
final class FirstFlight {
  private static final Version V1 = Version.QUIC_version_1;

  final byte[] clientHello;
  private final byte[] sourceId;

  FirstFlight(String host) {
    SimulatedNetwork net = new SimulatedNetwork();
    List<byte[]> sent = new ArrayList<>();
    net.up.drops = sent::add;
    net.start(TestCertificate.clientSettings(host, TestCertificate.LOCALHOST.pinned()));
    net.until(() -> !sent.isEmpty());
    PacketHeader header = PacketHeader.peek(ByteBuffer.wrap(sent.get(0)));
    sourceId = PacketHeader.copy(header.source());
    clientHello =
        ((CryptoFrame)
                open(sent.get(0), PacketHeader.copy(header.destination()), Role.Client).get(0))
            .getStreamData();
  }

  private static Aead keys(byte[] firstId, Role sender) throws MissingKeysException {
    ConnectionSecrets secrets =
        new ConnectionSecrets(new VersionHolder(V1), sender, null, KwikLog.INSTANCE);
    secrets.computeInitialKeys(firstId);
    return secrets.getOwnAead(EncryptionLevel.Initial);
  }

  /** The frames of the Initial packet that starts a datagram. */
  static List<QuicFrame> open(byte[] datagram, byte[] firstId, Role sender) {
    try {
      InitialPacket packet = new InitialPacket(V1);
      packet.parse(ByteBuffer.wrap(datagram), keys(firstId, sender), 0, KwikLog.INSTANCE, 0);
      return packet.getFrames();
    } catch (MissingKeysException
        | DecryptionException
        | InvalidPacketException
        | TransportError e) {
      throw new AssertionError(e);
    }
  }

  /** A datagram with one Initial packet for each frame. */
  ByteBuffer datagram(byte[] firstId, QuicFrame... frames) {
    ByteBuffer datagram = ByteBuffer.allocate(1200);
    try {
      for (int i = 0; i < frames.length; i++) {
        InitialPacket packet = new InitialPacket(V1, sourceId, firstId, null, frames[i]);
        packet.setPacketNumber(i);
        datagram.put(packet.generatePacketBytes(keys(firstId, Role.Client)));
      }
    } catch (MissingKeysException e) {
      throw new AssertionError(e);
    }
    return datagram.clear();
  }
}
