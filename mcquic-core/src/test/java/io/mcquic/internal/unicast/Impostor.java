package io.mcquic.internal.unicast;

import io.mcquic.internal.kwik.agent15.ProtectionKeysType;
import io.mcquic.internal.kwik.agent15.TlsConstants;
import io.mcquic.internal.kwik.agent15.engine.ServerMessageProcessor;
import io.mcquic.internal.kwik.agent15.engine.impl.TlsEngineImpl;
import io.mcquic.internal.kwik.agent15.engine.impl.TlsState;
import io.mcquic.internal.kwik.agent15.engine.impl.TranscriptHash;
import io.mcquic.internal.kwik.agent15.extension.ApplicationLayerProtocolNegotiationExtension;
import io.mcquic.internal.kwik.agent15.extension.KeyShareExtension;
import io.mcquic.internal.kwik.agent15.extension.ServerPreSharedKeyExtension;
import io.mcquic.internal.kwik.agent15.extension.SupportedVersionsExtension;
import io.mcquic.internal.kwik.agent15.handshake.ClientHello;
import io.mcquic.internal.kwik.agent15.handshake.EncryptedExtensions;
import io.mcquic.internal.kwik.agent15.handshake.FinishedMessage;
import io.mcquic.internal.kwik.agent15.handshake.ServerHello;
import io.mcquic.internal.kwik.core.crypto.ConnectionSecrets;
import io.mcquic.internal.kwik.core.crypto.MissingKeysException;
import io.mcquic.internal.kwik.core.frame.CryptoFrame;
import io.mcquic.internal.kwik.core.frame.Padding;
import io.mcquic.internal.kwik.core.impl.Role;
import io.mcquic.internal.kwik.core.impl.TransportParameters;
import io.mcquic.internal.kwik.core.impl.Version;
import io.mcquic.internal.kwik.core.impl.VersionHolder;
import io.mcquic.internal.kwik.core.packet.HandshakePacket;
import io.mcquic.internal.kwik.core.packet.InitialPacket;
import io.mcquic.internal.kwik.core.packet.QuicPacket;
import io.mcquic.internal.kwik.core.packet.ServerRolePacketParser;
import io.mcquic.internal.kwik.core.tls.QuicTransportParametersExtension;
import io.mcquic.internal.unicast.packet.PacketHeader;
import io.mcquic.internal.unicast.seam.KwikLog;
import java.io.ByteArrayOutputStream;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;

/**
 * A mock server that has no certificate and no key. It answers a ClientHello by selecting a
 * pre-shared key that the client never offered, and goes straight to Finished.
 */
final class Impostor extends TlsEngineImpl implements ServerMessageProcessor {
  private static final Version V1 = Version.QUIC_version_1;
  private static final byte[] OWN_ID = {1, 2, 3, 4, 5, 6, 7, 8};

  private final VersionHolder version = new VersionHolder(V1);
  private final ConnectionSecrets secrets =
      new ConnectionSecrets(version, Role.Server, null, KwikLog.INSTANCE);
  private final TranscriptHash transcript = new TranscriptHash(32);

  /** Answers the first datagram that the socket gets. */
  static void answer(DatagramSocket socket) {
    try {
      DatagramPacket request = new DatagramPacket(new byte[1500], 1500);
      socket.receive(request);
      byte[] flight =
          new Impostor().flight(ByteBuffer.wrap(request.getData(), 0, request.getLength()));
      socket.send(new DatagramPacket(flight, flight.length, request.getSocketAddress()));
    } catch (Exception e) {
      throw new AssertionError(e);
    }
  }

  private byte[] flight(ByteBuffer datagram) throws Exception {
    PacketHeader header = PacketHeader.peek(datagram);
    byte[] firstId = PacketHeader.copy(header.destination());
    byte[] clientId = PacketHeader.copy(header.source());
    secrets.computeInitialKeys(firstId);
    QuicPacket initial =
        new ServerRolePacketParser(secrets, version, 8, false, null, null, KwikLog.INSTANCE)
            .parsePacket(datagram);
    ServerHello hello =
        agreeOnKeys(
            new ClientHello(
                ByteBuffer.wrap(((CryptoFrame) initial.getFrames().get(0)).getStreamData()), null));

    TransportParameters parameters =
        TransportLimits.parameters(Role.Server, Duration.ofSeconds(30));
    parameters.setOriginalDestinationConnectionId(firstId);
    parameters.setInitialSourceConnectionId(OWN_ID);
    EncryptedExtensions extensions =
        new EncryptedExtensions(
            List.of(
                new ApplicationLayerProtocolNegotiationExtension(TransportLimits.ALPN),
                new QuicTransportParametersExtension(V1, parameters, Role.Server)));
    transcript.record(extensions);
    FinishedMessage finished =
        new FinishedMessage(
            computeFinishedVerifyData(
                transcript.getServerHash(TlsConstants.HandshakeType.certificate_verify),
                state.getServerHandshakeTrafficSecret()));

    ByteArrayOutputStream flight = new ByteArrayOutputStream();
    flight.write(
        seal(
            new InitialPacket(
                V1,
                OWN_ID,
                clientId,
                null,
                List.of(new CryptoFrame(V1, hello.getBytes()), new Padding(900)))));
    QuicPacket rest =
        new HandshakePacket(V1, OWN_ID, clientId, new CryptoFrame(V1, extensions.getBytes()));
    rest.addFrame(new CryptoFrame(V1, extensions.getBytes().length, finished.getBytes()));
    flight.write(seal(rest));
    return flight.toByteArray();
  }

  private ServerHello agreeOnKeys(ClientHello offer) {
    KeyShareExtension.KeyShareEntry share =
        offer.getExtensions().stream()
            .filter(KeyShareExtension.class::isInstance)
            .map(extension -> ((KeyShareExtension) extension).getKeyShareEntries().get(0))
            .findFirst()
            .orElseThrow();
    generateKeys(share.getNamedGroup());
    TlsConstants.HandshakeType type = TlsConstants.HandshakeType.server_hello;
    ServerHello hello =
        new ServerHello(
            getSelectedCipher(),
            List.of(
                new SupportedVersionsExtension(type),
                new KeyShareExtension(publicKey, share.getNamedGroup(), type),
                new ServerPreSharedKeyExtension(0)));
    transcript.record(offer);
    transcript.record(hello);
    state = new TlsState(transcript, 16, 32);
    state.setOwnKey(privateKey);
    state.setPeerKey(share.getKey());
    state.computeSharedSecret();
    state.computeHandshakeSecrets();
    secrets.computeHandshakeSecrets(this, getSelectedCipher());
    return hello;
  }

  private byte[] seal(QuicPacket packet) throws MissingKeysException {
    packet.setPacketNumber(0);
    return packet.generatePacketBytes(secrets.getOwnAead(packet.getEncryptionLevel()));
  }

  @Override
  public void received(ClientHello hello, ProtectionKeysType keys) {
    throw new AssertionError("no message is dispatched here");
  }

  @Override
  public void received(FinishedMessage finished, ProtectionKeysType keys) {
    throw new AssertionError("no message is dispatched here");
  }

  @Override
  public TlsConstants.CipherSuite getSelectedCipher() {
    return TlsConstants.CipherSuite.TLS_AES_128_GCM_SHA256;
  }
}
